import { formatDate, type Minute, MS_PER_MINUTE } from './time.js';

/** In the order of `weekdayOf`. */
export const WEEKDAY_NAMES = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'] as const;

const MONTH_NAMES = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** Twelve times the year, plus 0 for January to 11 for December. */
export type Month = number;

export function monthOf(time: Minute): Month {
  const date = new Date(time * MS_PER_MINUTE);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

export const yearOf = (month: Month): number => Math.floor(month / 12);

export const monthStart = (month: Month): Minute => Date.UTC(yearOf(month), month % 12, 1) / MS_PER_MINUTE;

/** `Oct` */
export const monthName = (month: Month): string => MONTH_NAMES[month % 12]!;

/** `2019-10-06 to 2019-10-12`, or one date alone. */
export const datesText = (first: Minute, last: Minute): string =>
  [...new Set([formatDate(first), formatDate(last)])].join(' to ');

/** `2019-10` */
export const formatMonth = (month: Month): string => formatDate(monthStart(month)).slice(0, 7);
