import { DAY, formatClock, HOUR } from '../../domain/time.js';
import { groupedBy, mean, ratio, sum } from '../../util/aggregate.js';
import { cellMeans, commonInterval, isWeekday, WEEK } from './daily-averages.js';
import { type CheckedDay, cellsOf, HOURS, hasHours, QUARTER } from './traffic-days.js';

/** The mean volume of each hour from midnight. Null where there is no day to take it from. */
export type Hourly = readonly number[] | null;

export interface Profile {
  readonly weekday: Hourly;
  readonly weekend: Hourly;
  /** Monday first. */
  readonly week: readonly Hourly[];
}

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

export function profileOf(days: readonly CheckedDay[]): Profile {
  const byWeekday = groupedBy(days, ({ weekday }) => weekday);
  return {
    weekday: hourlyMeans(days.filter(isWeekday)),
    weekend: hourlyMeans(days.filter((day) => !isWeekday(day))),
    week: Array.from({ length: WEEK }, (_, weekday) => hourlyMeans(byWeekday.get(weekday) ?? [])),
  };
}

export interface Peak {
  /** `07:45` */
  readonly start: string;
  /** In that hour, on average over so many days. */
  readonly volume: number;
  readonly days: number;
  /** V / (4 · V15). It needs counts of 15 minutes or less. */
  readonly phf: number | null;
}

export interface Peaks {
  readonly amPeak: Peak | null;
  readonly pmPeak: Peak | null;
}

/** The busiest 60 minutes that lie within half a day. The earliest wins a tie. */
function peakOf(days: readonly Float64Array[], means: Float64Array, half: 0 | 1, offset: number): Peak | null {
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
    volume: max,
    days: Math.max(1, hours.length),
    phf: ratio(mean(hours.map((hour) => sum([...hour]))), cells * (busiest ?? 0)),
  };
}

/** Of the average weekday. To the quarter hour if at least half the days were counted so finely, else to the hour. */
export function peaksOf(averaged: readonly CheckedDay[]): Peaks {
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
