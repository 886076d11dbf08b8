import { BLANK, between, type DayCounts, emptyDay, gridKey, MAX_VOLUME } from './day-counts.js';
import { MIN_TIME, type Minute, timeOfDay } from './time.js';

/** A date's counts, summed into whole periods. */
export interface SummedDay extends DayCounts {
  /** The stored days that it stands for, the longest interval first. */
  readonly parts: readonly DayCounts[];
  /** For each period, the first of them that holds all of it. */
  readonly sources: readonly (DayCounts | undefined)[];
}

export const isSummed = (day: DayCounts): day is SummedDay => 'parts' in day;

function summed(parts: readonly DayCounts[], minutes: number): SummedDay {
  const day = emptyDay({ start: parts[0]!.start, minutes });
  const sources = Array.from(day.volumes, (_, period) =>
    parts.find((part) => {
      const cells = minutes / part.minutes;
      const volumes = part.volumes.subarray(period * cells, (period + 1) * cells);
      const sum = volumes.reduce((total, volume) => total + volume, 0);
      if (volumes.includes(BLANK) || sum > MAX_VOLUME) return false;
      day.volumes[period] = sum;
      return true;
    }),
  );
  return { ...day, parts, sources };
}

/**
 * Puts sums in place of the days whose intervals add up to periods of so many minutes, and leaves the rest. A period
 * that is held at two interval lengths counts once. In time order; 0 minutes changes nothing.
 */
export function resampled(days: readonly DayCounts[], minutes: number): readonly DayCounts[] {
  if (minutes === 0) return days;
  const others: DayCounts[] = [];
  const byDate = new Map<Minute, DayCounts[]>();
  for (const day of days)
    if (timeOfDay(day.start) !== 0 || minutes % day.minutes !== 0) others.push(day);
    else byDate.set(day.start, [day, ...(byDate.get(day.start) ?? [])]);
  const sums = [...byDate.values()].map((parts) =>
    parts.length === 1 && parts[0]!.minutes === minutes ? parts[0]! : summed(parts, minutes),
  );
  return [...others, ...sums].sort((a, b) => gridKey(a) - gridKey(b));
}

/** The same for history. A period that runs over its end is left out. */
export const resampledBefore = (days: readonly DayCounts[], minutes: number, until: Minute): readonly DayCounts[] =>
  minutes === 0 ? days : resampled(between(days, MIN_TIME, until), minutes);

/** The stored count that carries a period's verdict: its last. Undefined if the period is not whole. */
export function verdictCellOf(sums: SummedDay, period: number): { day: DayCounts; cell: number } | undefined {
  const day = sums.sources[period];
  return day && { day, cell: ((period + 1) * sums.minutes) / day.minutes - 1 };
}
