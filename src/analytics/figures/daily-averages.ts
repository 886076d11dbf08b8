import { DAY } from '../../domain/time.js';
import { groupedBy, mean, ratio, sum } from '../../util/aggregate.js';
import { type CheckedDay, cellsOf, isUsable } from './traffic-days.js';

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

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The shortest length, in minutes, to which every count of these days sums. */
export const commonInterval = (days: readonly CheckedDay[]): number =>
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
export const weekdayMeans = (days: readonly DayCells[]): DayCells[] =>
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
