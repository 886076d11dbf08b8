import { BLANK } from '../../src/domain/day-counts.js';

/** Daily volumes by weekday: their sums, then their numbers. */
export type Week = number[];

export const newWeek = (): Week => Array(14).fill(0);

export function addDay(week: Week, weekday: number, volume: number, days = 1): void {
  week[weekday]! += volume;
  week[7 + weekday]! += days;
}

const daysIn = (week: Week) => week.slice(7).reduce((total, days) => total + days, 0);

/** The mean of a weekday, or failing that of the days of its type. NaN if there are none. */
export function meanOfSimilarDays(week: Week, weekday: number): number {
  if (week[7 + weekday]! > 0) return week[weekday]! / week[7 + weekday]!;
  let volume = 0;
  let days = 0;
  for (let like = weekday < 5 ? 0 : 5; like < (weekday < 5 ? 5 : 7); like++) {
    volume += week[like]!;
    days += week[7 + like]!;
  }
  return volume / days;
}

interface Comparison {
  readonly days: number;
  readonly dailyVolume: number;
  readonly earlierDays: number;
  readonly earlierDailyVolume: number;
}

/** Each later day beside the earlier days that are like it. Where none are alike, all beside all. */
export function compare(later: Week, earlier: Week): Comparison | null {
  const [earlierDays, allDays] = [daysIn(earlier), daysIn(later)];
  if (earlierDays === 0 || allDays === 0) return null;
  let [days, volume, predicted] = [0, 0, 0];
  for (let weekday = 0; weekday < 7; weekday++) {
    const like = meanOfSimilarDays(earlier, weekday);
    if (Number.isNaN(like)) continue;
    days += later[7 + weekday]!;
    volume += later[weekday]!;
    predicted += like * later[7 + weekday]!;
  }
  const sum = (week: Week) => week.slice(0, 7).reduce((total, own) => total + own, 0);
  return days > 0
    ? { days, dailyVolume: volume / days, earlierDays, earlierDailyVolume: predicted / days }
    : { days: allDays, dailyVolume: sum(later) / allDays, earlierDays, earlierDailyVolume: sum(earlier) / earlierDays };
}

/** A day's volume, made up for a few counts that it lacks. NaN if it lacks more than a tenth of its traffic. */
export function dayVolume(volumes: Int32Array, expected: Float32Array): number {
  let volume = 0;
  let predicted = 0;
  let lacking = 0;
  for (let cell = 0; cell < volumes.length; cell++) {
    if (volumes[cell] === BLANK) lacking += expected[cell]! + 1e-6;
    else volume += volumes[cell]!;
    predicted += expected[cell]!;
  }
  return lacking === 0 ? volume : lacking <= predicted / 10 ? volume / (1 - lacking / predicted) : Number.NaN;
}

/** A day's counts as a multiple of what was expected of them. NaN if they are less than half of the day. */
export function dayRatio(volumes: Int32Array, expected: Float32Array, factors?: Float32Array): number {
  let volume = 5;
  let predicted = 5;
  let cells = 0;
  for (let cell = 0; cell < volumes.length; cell++) {
    if (volumes[cell] === BLANK) continue;
    volume += volumes[cell]!;
    predicted += expected[cell]! * (factors ? factors[cell]! : 1);
    cells++;
  }
  return 2 * cells >= volumes.length ? volume / predicted : Number.NaN;
}
