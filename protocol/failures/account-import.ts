import { failure } from './failure.ts';

export const importTooLarge = failure('limit-reached/import', {
  status: 400,
  message: 'The file has more than {mebibytes} MiB, or more than {rows} rows.',
  nextStep: 'Split it.',
});

export const importOverLimit = failure('limit-reached/imported-accounts', {
  message: 'With these, there would be more than {limit} accounts.',
  nextStep: 'Import fewer, or remove some first.',
});

export const notCsv = failure('bad-import/format', {
  status: 400,
  message: 'This is not a text file.',
  nextStep: 'In the spreadsheet, save it as CSV.',
});

export const badQuote = failure('bad-import/quote', {
  status: 400,
  message: 'A quotation mark in row {row} is out of place, or never closed.',
  nextStep: 'Correct it, or save the file from a spreadsheet.',
});

export const noHeadings = failure('bad-import/headings', {
  status: 400,
  message: 'No column is headed "username" or "email".',
  nextStep: 'Begin the file with headings, such as: username, name, teams, expires.',
});

export const headingTwice = failure('bad-import/heading-twice', {
  status: 400,
  message: 'The columns "{first}" and "{second}" mean the same.',
  nextStep: 'Remove or rename one.',
});

export const badRows = failure('bad-import/rows', {
  status: 400,
  message: 'Nothing was imported, because of row {row}: {reason}',
  nextStep: 'Correct the file. The preview shows every problem.',
});

// Of one row.

export const strayCells = failure('bad-row/cells', {
  message: 'This row has more cells than there are headings.',
  nextStep: 'Put a text that holds the separator in quotation marks.',
});

export const noUsername = failure('bad-row/username', {
  message: 'This row has no user name.',
  nextStep: 'Give one, or remove the row.',
});

export const usernameTwice = failure('bad-row/twice', {
  message: 'This user name is in row {row} too.',
  nextStep: 'Join the two rows.',
});

export const badDate = failure('bad-row/date', {
  message: '"{text}" is not a date.',
  nextStep: 'Write it as year-month-day, such as 2030-12-31.',
});

export const ambiguousDate = failure('bad-row/date-order', {
  message: '"{text}" may begin with the day or with the month.',
  nextStep: 'Choose the order, or write it as year-month-day.',
});
