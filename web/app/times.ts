/** An ISO text, or milliseconds since 1970. It is shown in the browser's language and time zone. */
type Time = string | number;

const formatter = (options: Intl.DateTimeFormatOptions) => (time: Time) =>
  new Date(time).toLocaleString(undefined, options);

export const formatDay = formatter({ dateStyle: 'medium' });
export const formatClock = formatter({ timeStyle: 'short' });
export const formatTime = formatter({ timeStyle: 'medium' });
export const formatMoment = formatter({ dateStyle: 'medium', timeStyle: 'medium' });

/** For files, in any language. Swedish happens to write the local time in ISO order. */
export const formatSortable = (time: Time): string => new Date(time).toLocaleString('sv');

const formatDayAndClock = formatter({ dateStyle: 'medium', timeStyle: 'short' });

export const formatExpiry = (time: Time): string =>
  formatDay(time) === formatDay(Date.now()) ? formatClock(time) : formatDayAndClock(time);
