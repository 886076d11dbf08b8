import { HOUR } from '../../domain/time.js';
import { cellMeans, commonInterval } from './average-day.js';
import { groupedBy, isWeekday, sum, WEEK } from './averages.js';
import { cellsOf, HOURS, hasHours } from './traffic-day.js';
import type { CheckedDay } from './usable-days.js';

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
