const today = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const later = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const formatExpiry = (at: number): string =>
  (new Date(at).toDateString() === new Date().toDateString() ? today : later).format(at);
