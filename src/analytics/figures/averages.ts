import { DAY, formatClock, formatDate, HOUR, yearStart } from '../../domain/time.js';
import { gcd, groupedBy, mean, ratio, sum } from '../../util/aggregate.js';
import { type CheckedDay, cellsOf, HOURS, hasHours, isUsable, QUARTER } from './traffic-days.js';

export const WEEK = 7;
export const MONTHS = 12;

export const isWeekday = ({ weekday }: CheckedDay): boolean => weekday < 5;

export const meanVolume = (days: readonly CheckedDay[]): number | null => mean(days.map(({ volume }) => volume));

/** The mean daily volume of each of so many groups of days. Null for an empty group. */
function meansBy(days: readonly CheckedDay[], groups: number, groupOf: (day: CheckedDay) => number): (number | null)[] {
  const [sums, counts] = [new Float64Array(groups), new Float64Array(groups)];
  for (const day of days) {
    const group = groupOf(day);
    sums[group]! += day.volume;
    counts[group]!++;
  }
  return Array.from(sums, (total, group) => ratio(total, counts[group]!));
}

/** Monday first. */
export const byWeekday = (days: readonly CheckedDay[]) => meansBy(days, WEEK, ({ weekday }) => weekday);

/** AASHTO's 84 averages: January's Monday to Sunday, then February's, and so on. */
export const byMonthAndWeekday = (days: readonly CheckedDay[]) =>
  meansBy(days, MONTHS * WEEK, ({ month, weekday }) => (month % MONTHS) * WEEK + weekday);

/** A day cut into equal cells from midnight. A cell that was not counted whole is NaN. */
export interface DayCells {
  readonly weekday: number;
  readonly cells: Float64Array;
}

/** The shortest length, in minutes, to which every count of these days sums. */
const commonInterval = (days: readonly CheckedDay[]): number =>
  days.flatMap(({ parts }) => parts).reduce((common, { minutes }) => (common * minutes) / gcd(common, minutes), 1);

/** Whole days need no finer cells than themselves. */
export const cellLength = (days: readonly CheckedDay[]): number =>
  days.every(({ minutes }) => minutes === DAY) ? DAY : commonInterval(days);

export const inCells = (days: readonly CheckedDay[], minutes: number): DayCells[] =>
  days.map((day) => ({ weekday: day.weekday, cells: cellsOf(day, minutes) }));

/** Each cell's mean over the days that hold it, or NaN where none does. Give at least one day. */
export function cellMeans(days: readonly ArrayLike<number>[]): Float64Array {
  const { length } = days[0]!;
  const [totals, counts] = [new Float64Array(length), new Float64Array(length)];
  for (const day of days)
    for (let cell = 0; cell < length; cell++) {
      if (Number.isNaN(day[cell])) continue;
      totals[cell]! += day[cell]!;
      counts[cell]!++;
    }
  return totals.map((total, cell) => total / counts[cell]!);
}

/** One day for each weekday that there is: the mean of its days. */
const weekdayMeans = (days: readonly DayCells[]): DayCells[] =>
  [...groupedBy(days, ({ weekday }) => weekday)].map(([weekday, group]) => ({
    weekday,
    cells: cellMeans(group.map(({ cells }) => cells)),
  }));

/** The sum over the times of day of their means, each weekday weighing once. Null if some time was never counted. */
export function averageVolume(days: readonly DayCells[]): number | null {
  if (days.length === 0) return null;
  const volume = sum([...cellMeans(weekdayMeans(days).map(({ cells }) => cells))]);
  return Number.isNaN(volume) ? null : volume;
}

export const adtOf = (days: readonly CheckedDay[]): number | null => averageVolume(inCells(days, cellLength(days)));

/** A day with only the cells that another holds too. */
export const sharedWith = ({ weekday, cells }: DayCells, other: DayCells): DayCells => ({
  weekday,
  cells: cells.map((volume, cell) => (Number.isNaN(other.cells[cell]) ? Number.NaN : volume)),
});

export const hasAdt = (days: readonly CheckedDay[]): boolean => days.some(isUsable) || adtOf(days) !== null;

/** The mean volume of each hour from midnight. Null where there is no day to take it from. */
export type Hourly = readonly number[] | null;

export type Profile = ReturnType<typeof profileOf>;

function hourlyMeans(days: readonly CheckedDay[]): Hourly {
  const hourly = days.filter(hasHours);
  if (hourly.length === 0) return null;
  const hours = cellMeans(hourly.map((day) => day.hours));
  if (!hours.includes(Number.NaN)) return [...hours];
  // A count from 10:15 to 10:15 has that hour in two parts.
  const minutes = commonInterval(hourly);
  if (HOUR % minutes !== 0) return null;
  const [cells, perHour] = [[...cellMeans(hourly.map((day) => cellsOf(day, minutes)))], HOUR / minutes];
  if (cells.includes(Number.NaN)) return null;
  return Array.from({ length: HOURS }, (_, hour) => sum(cells.slice(hour * perHour, (hour + 1) * perHour)));
}

export function profileOf(days: readonly CheckedDay[]) {
  const byWeekday = groupedBy(days, ({ weekday }) => weekday);
  return {
    weekday: hourlyMeans(days.filter(isWeekday)),
    weekend: hourlyMeans(days.filter((day) => !isWeekday(day))),

    /** Monday first. */
    week: Array.from({ length: WEEK }, (_, weekday) => hourlyMeans(byWeekday.get(weekday) ?? [])),
  };
}

export type Peak = NonNullable<ReturnType<typeof peakOf>>;

/** The busiest 60 minutes that lie within half a day. The earliest wins a tie. */
function peakOf(days: readonly Float64Array[], means: Float64Array, half: 0 | 1, offset: number) {
  const minutes = DAY / means.length;
  const [cells, noon] = [HOUR / minutes, means.length / 2];
  let [best, max] = [0, 0];
  for (let first = half * noon; first + cells <= (half + 1) * noon; first++) {
    let total = 0;
    for (let cell = first; cell < first + cells; cell++) total += means[cell]!;
    if (total > max) [best, max] = [first, total];
  }
  // The peak may lie in a time that was never counted.
  if (max === 0 || means.subarray(half * noon, (half + 1) * noon).includes(Number.NaN)) return null;
  // Each day's own busiest quarter: that of the average day is smoothed, and would put the factor too near 1.
  const hours = days.map((day) => day.subarray(best, best + cells)).filter((hour) => !hour.includes(Number.NaN));
  const busiest = minutes === QUARTER ? mean(hours.map((hour) => Math.max(...hour))) : null;
  return {
    start: formatClock(best * minutes + offset),

    /** In that hour, on average over so many days. */
    volume: max,
    days: Math.max(1, hours.length),

    /** V / (4 · V15). It needs counts of 15 minutes or less. */
    phf: ratio(mean(hours.map((hour) => sum([...hour]))), cells * (busiest ?? 0)),
  };
}

/** Of the average weekday. To the quarter hour if at least half the days were counted so finely, else to the hour. */
export function peaksOf(averaged: readonly CheckedDay[]) {
  const all = averaged.filter((day) => isWeekday(day) && hasHours(day));
  if (all.length === 0) return { amPeak: null, pmPeak: null };
  const { offset } = all.at(-1)!;
  const weekdays = all.filter((day) => day.offset === offset);
  const fine = weekdays.filter(({ parts }) => QUARTER % parts.at(-1)!.minutes === 0);
  const quarters = 2 * fine.length >= weekdays.length ? fine.map((day) => cellsOf(day, QUARTER)) : [];
  const hasQuarters = quarters.length > 0 && !cellMeans(quarters).includes(Number.NaN);
  const days = hasQuarters ? quarters : weekdays.map(({ hours }) => hours);
  const means = cellMeans(days);
  return { amPeak: peakOf(days, means, 0, offset), pmPeak: peakOf(days, means, 1, offset) };
}

/** The one definition of a station's change, which every list, report and page shows. */
export type Change = NonNullable<ReturnType<typeof changeOf>>;

type Volumes = Record<'dailyVolume' | 'earlierDailyVolume', number>;

const volumesOf = (earlierDailyVolume: number | null, dailyVolume: number | null): Volumes | null =>
  earlierDailyVolume && dailyVolume !== null ? { dailyVolume, earlierDailyVolume } : null;

const percentOf = ({ dailyVolume, earlierDailyVolume }: Volumes) =>
  (100 * (dailyVolume - earlierDailyVolume)) / earlierDailyVolume;

/** Over the weekdays of the months that both have whole, if there is a week of those. */
function byMonths(before: readonly CheckedDay[], now: readonly CheckedDay[]): Volumes | null {
  const [earlier, later] = [byMonthAndWeekday(before.filter(isUsable)), byMonthAndWeekday(now.filter(isUsable))];
  const shared = [...later.keys()].filter((at) => earlier[at] !== null && later[at] !== null);
  if (shared.length < WEEK) return null;
  return volumesOf(mean(shared.map((at) => earlier[at]!)), mean(shared.map((at) => later[at]!)));
}

/** Over the times of the week that both have, if those make up a whole day. */
function byWeekdays(before: readonly CheckedDay[], now: readonly CheckedDay[]): Volumes | null {
  const minutes = cellLength([...before, ...now]);
  const [earlier, later] = [weekdayMeans(inCells(before, minutes)), weekdayMeans(inCells(now, minutes))];
  const shared = (group: DayCells[], others: DayCells[]) =>
    group.flatMap((day) =>
      others.filter(({ weekday }) => weekday === day.weekday).map((like) => sharedWith(day, like)),
    );
  return volumesOf(averageVolume(shared(earlier, later)), averageVolume(shared(later, earlier)));
}

function byWorkdays(before: readonly CheckedDay[], now: readonly CheckedDay[]): Volumes | null {
  const minutes = cellLength([...before, ...now]);
  const volume = (days: readonly CheckedDay[]) => averageVolume(inCells(days.filter(isWeekday), minutes));
  return volumesOf(volume(before), volume(now));
}

/** Of a month on the same month of another year. */
export function weekdayChange(before: readonly CheckedDay[], now: readonly CheckedDay[]): number | null {
  const volumes = byWeekdays(before, now);
  return volumes && percentOf(volumes);
}

/** The latest earlier year with an ADT; but where the period's own year has earlier days, the 365 days before it. */
function previousCount(allDays: readonly CheckedDay[], first: number): readonly CheckedDay[] {
  for (let until = first; ; ) {
    const latest = allDays.findLast(({ date }) => date < until);
    if (!latest) return [];
    const since = latest.date < yearStart(first) ? yearStart(latest.date) : first - 365 * DAY;
    const days = allDays.filter(({ date }) => date >= since && date < until);
    if (hasAdt(days)) return days;
    until = since;
  }
}

/**
 * The change on the previous count, whose `first` and `last` day it gives. Over whole years, the basis `months` is the
 * change in AADT. `allDays` is all of the station's days that may go into an average.
 */
export function changeOf(now: readonly CheckedDay[], allDays: readonly CheckedDay[], first: number) {
  const before = previousCount(allDays, first);
  // The most comparable first.
  const comparisons = { months: byMonths, weekdays: byWeekdays, workdays: byWorkdays };
  for (const basis of ['months', 'weekdays', 'workdays'] as const) {
    const volumes = comparisons[basis](before, now);
    if (!volumes) continue;
    const [first, last] = [formatDate(before[0]!.date), formatDate(before.at(-1)!.date)];
    return { percent: percentOf(volumes), ...volumes, first, last, basis };
  }
  return null;
}
