import { formatClock, HOUR, type Minute } from '../../domain/time.js';
import { averageVolume, cellLength, cellMeans, inCells, sharedWith } from './average-day.js';
import { isWeekday } from './averages.js';
import type { CheckedDay } from './usable-days.js';

/** The other direction of the same road. */
export interface Opposite {
  readonly id: string;
  /** Its days with no fault or run of zeros, by date. */
  readonly days: ReadonlyMap<Minute, CheckedDay>;
}

export interface Split {
  readonly opposite: string;
  /** Those that were counted in both directions. */
  readonly days: number;
  readonly twoWayAdt: number;
  /** This direction's share of it. */
  readonly percent: number;
  /** The busiest two-way hour of the average weekday, and this direction's share of that. */
  readonly peakHour: string | null;
  readonly peakPercent: number | null;
}

/** Each direction's cells, in the times that both have. */
function bothWays(days: readonly CheckedDay[], facing: readonly CheckedDay[], minutes: number) {
  const [here, there] = [inCells(days, minutes), inCells(facing, minutes)];
  return [
    here.map((day, at) => sharedWith(day, there[at]!)),
    there.map((day, at) => sharedWith(day, here[at]!)),
  ] as const;
}

function peakOf(
  weekdays: readonly CheckedDay[],
  facing: readonly CheckedDay[],
): Pick<Split, 'peakHour' | 'peakPercent'> {
  const none = { peakHour: null, peakPercent: null };
  if (weekdays.length === 0) return none;
  const [here, there] = bothWays(weekdays, facing, HOUR).map((days) => cellMeans(days.map(({ cells }) => cells)));
  const twoWay = here!.map((volume, hour) => volume + there![hour]!);
  const max = Math.max(...twoWay);
  if (!(max > 0)) return none;
  const peak = twoWay.indexOf(max);
  return { peakHour: formatClock(peak * HOUR + weekdays[0]!.offset), peakPercent: (100 * here![peak]!) / max };
}

export function splitOf(averaged: readonly CheckedDay[], opposite: Opposite | undefined): Split | null {
  if (!opposite) return null;
  const shared = averaged.filter(({ date }) => opposite.days.has(date));
  const facing = (days: readonly CheckedDay[]) => days.map(({ date }) => opposite.days.get(date)!);
  const [here, there] = bothWays(shared, facing(shared), cellLength([...shared, ...facing(shared)]));
  const own = averageVolume(here) ?? 0;
  const both = own + (averageVolume(there) ?? 0);
  if (both === 0) return null;
  const weekdays = shared.filter(isWeekday);
  return {
    opposite: opposite.id,
    days: shared.length,
    twoWayAdt: both,
    percent: (100 * own) / both,
    ...peakOf(weekdays, facing(weekdays)),
  };
}
