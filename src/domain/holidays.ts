import { DAY, type Minute, midnightOf, weekdayOf } from './time.js';

const [MONDAY, THURSDAY, SATURDAY, SUNDAY] = [0, 3, 5, 6];

/** The first such weekday on or after a date. */
const next = (weekday: number, date: Minute) => date + ((weekday - weekdayOf(date) + 7) % 7) * DAY;

/** A holiday that falls on a weekend is also kept on the nearest working day. */
const observed = (date: Minute) => [
  date,
  weekdayOf(date) === SATURDAY ? date - DAY : weekdayOf(date) === SUNDAY ? date + DAY : date,
];

/** The federal holidays of 5 U.S.C. 6103, and three days that are as quiet on the roads. */
export function unitedStatesHolidays(year: number): Minute[] {
  const on = (month: number, day: number) => midnightOf(year, month, day);
  const thanksgiving = next(THURSDAY, on(11, 22));
  return [
    ...[on(1, 1), ...(year >= 2021 ? [on(6, 19)] : []), on(7, 4), on(11, 11), on(12, 25)].flatMap(observed),
    ...[on(1, 15), on(2, 15), on(5, 25), on(9, 1), on(10, 8)].map((date) => next(MONDAY, date)),
    thanksgiving,
    thanksgiving + DAY,
    on(12, 24),
    on(12, 31),
  ];
}

/** Of a user's own dates, `2024-07-05` or for every year `12-26`, those in a year. */
export const customHolidays = (dates: readonly string[], year: number): Minute[] =>
  dates
    .map((date) => date.split('-').map(Number))
    .map((parts) => (parts.length === 2 ? [year, ...parts] : parts) as [number, number, number])
    .filter(([own]) => own === year)
    .map((parts) => midnightOf(...parts));
