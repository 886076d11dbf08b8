import { Baseline } from '../../domain/baseline.js';
import type { DayCounts, DayGrid } from '../../domain/day-counts.js';
import { MIN_TIME, type Minute, timeOfDay } from '../../domain/time.js';

/**
 * Gives baselines from a station's days, for ends of history in rising order. The store's own cannot serve: they know
 * nothing of an export's sums, and may have changed since the snapshot was taken.
 */
export function baselinesFrom(daysBefore: (until: Minute) => readonly DayCounts[]) {
  let [end, byGrid] = [MIN_TIME, new Map<string, Baseline>()];
  return ({ start, minutes }: DayGrid, until: Minute): Baseline => {
    if (until !== end) [end, byGrid] = [until, new Map()];
    const key = `${minutes} ${timeOfDay(start)}`;
    const known = byGrid.get(key);
    if (known) return known;
    const baseline = new Baseline(minutes);
    for (const day of daysBefore(until))
      if (day.minutes === minutes && timeOfDay(day.start) === timeOfDay(start)) baseline.learn(day, until);
    byGrid.set(key, baseline);
    return baseline;
  };
}
