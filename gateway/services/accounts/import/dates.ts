import type { DateOrder } from '../../../../protocol/accounts/import.ts';
import { ambiguousDate, badDate } from '../../../../protocol/failures/account-import.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/;
const TIME = /(?:t|,?\s+)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s?([ap]m)?\s?(z|[+-][01]\d:?[0-5]\d)?$/;
const DAY_SECONDS = 86_400;

/** The three parts of a date, and what `TIME` finds after it. */
function split(text: string) {
  const plain = text.normalize('NFKC').toLowerCase().replace(WEEKDAY, '');
  const date = plain.replace(TIME, '').replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  return { date, parts: date.split(/[\s,./-]+/).filter(Boolean), time: TIME.exec(plain) };
}

/** The order that a date such as 31/12/2030 shows by itself. With dots, the day comes first. */
function orderShownBy(text: string): DateOrder | undefined {
  const { date, parts } = split(text);
  if (parts.length !== 3 || !parts.slice(0, 2).every((part) => /^\d\d?$/.test(part))) return undefined;
  if (Number(parts[1]) > 12) return 'month-first';
  return Number(parts[0]) > 12 || date.includes('.') ? 'day-first' : undefined;
}

/**
 * Reads one column's dates as spreadsheets write them, and gives the moment at which each ends. Without
 * `chosen`, the order of day and month is the one that the column shows; it is never guessed.
 */
export function dateReader(column: readonly string[], chosen?: DateOrder, timeZone?: string) {
  const shown = new Set(column.flatMap((text) => orderShownBy(text) ?? []));
  const [common] = shown.size === 1 ? shown : [];
  const wallClock = new Intl.DateTimeFormat('sv', { dateStyle: 'short', timeStyle: 'medium', timeZone });
  const offsetAt = (time: number) => Date.parse(`${wallClock.format(time).replace(' ', 'T')}Z`) - time;

  return (text: string): number => {
    const { parts, time } = split(text);
    const order = chosen ?? orderShownBy(text) ?? common;
    const midnight = parts.length === 3 ? startOfDay(parts, order) : Number.NaN;
    if (midnight === undefined) throw ambiguousDate.error({ text });

    const [, hours = 0, minutes = 0, seconds = 0, half, zone] = time ?? [];
    const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
    const ofDay = (hour * 60 + Number(minutes)) * 60 + Number(seconds);
    if (Number.isNaN(midnight) || ofDay >= DAY_SECONDS) throw badDate.error({ text });
    if (zone)
      return Date.parse(new Date(midnight + ofDay * 1000).toISOString().replace('Z', zone.toUpperCase()));
    // A spreadsheet gives a date that has no time 00:00.
    const onTheWall = midnight + (ofDay || DAY_SECONDS - 1) * 1000;
    return onTheWall - offsetAt(onTheWall - offsetAt(onTheWall));
  };
}

/** In UTC. NaN if there is no such day, and undefined if it takes an order to tell which. */
function startOfDay(parts: readonly string[], order: DateOrder | undefined): number | undefined {
  const [first = '', second = '', third = ''] = parts;
  if (/^\d{4}$/.test(first)) return utc(first, second, third);
  const [dayFirst, monthFirst] = [utc(third, second, first), utc(third, first, second)];
  if (monthNamed(first)) return monthFirst;
  if (monthNamed(second)) return dayFirst;
  if (order) return order === 'day-first' ? dayFirst : monthFirst;
  return Object.is(dayFirst, monthFirst) ? dayFirst : undefined;
}

const monthNamed = (word: string) =>
  MONTHS.findIndex((name) => word.length >= 3 && name.startsWith(word)) + 1;

function utc(year: string, month: string, day: string): number {
  const two = (part: string | number) => String(part).padStart(2, '0');
  const iso = `${year.length === 2 ? 20 : ''}${year}-${two(monthNamed(month) || month)}-${two(day)}`;
  const time = Date.parse(`${iso}T00:00Z`);
  return /^(?:19|[2-9]\d)/.test(iso) && new Date(time).toJSON()?.startsWith(iso) ? time : Number.NaN;
}
