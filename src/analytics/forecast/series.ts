import { BLANK, between, cellStart, type DayCounts, type DayGrid, spanOf } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { resampled } from '../../domain/resample.js';
import { MIN_TIME, type Minute, timeOfDay } from '../../domain/time.js';

/** A station's counts on one grid, in time order. */
export interface Series {
  readonly grid: DayGrid;
  readonly counts: readonly { readonly start: Minute; readonly volume: number }[];
}

/** The grid of the last count that is over by a time, the longer of two. With `minutes`, that of its sums, if it has any. */
export function latestGrid(days: readonly DayCounts[], until: Minute, minutes: number): DayGrid | undefined {
  let latest: { end: Minute; day: DayCounts } | undefined;
  for (const day of days) {
    const span = between([day], MIN_TIME, until - day.minutes + 1).map(spanOf)[0];
    if (span && span.last + day.minutes >= (latest?.end ?? MIN_TIME)) latest = { end: span.last + day.minutes, day };
  }
  return latest && resampled([latest.day], minutes)[0];
}

/** Finer counts are summed to the grid. Those that cannot be are left out. */
export function seriesOn(days: readonly DayCounts[], grid: DayGrid): Series {
  const counts = [];
  for (const day of resampled(days, grid.minutes))
    if (day.minutes === grid.minutes && timeOfDay(day.start) === timeOfDay(grid.start))
      for (const [cell, volume] of day.volumes.entries())
        if (volume !== BLANK) counts.push({ start: cellStart(day, cell), volume });
  return { grid, counts };
}

/** The starts of a grid's intervals in a period. */
export function startsIn({ start, minutes }: DayGrid, { since, until }: Period): Minute[] {
  const first = start + Math.ceil((since - start) / minutes) * minutes;
  return Array.from({ length: Math.ceil((until - first) / minutes) }, (_, at) => first + at * minutes);
}

export const touchesAny = (periods: readonly Period[], start: Minute, minutes: number): boolean =>
  periods.some(({ since, until }) => since < start + minutes && until > start);
