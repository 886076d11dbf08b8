import { type DayCounts, gridKey } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { dayStart, type Minute } from '../../domain/time.js';
import { Zone } from '../../domain/time-zone.js';

/** A day of real counts, or of estimates alone. */
export interface Part extends DayCounts {
  readonly isEstimate?: true;
}

/** Each date's parts, in time order. */
export function byDate(parts: readonly Part[]): Map<Minute, Part[]> {
  const dates = new Map<Minute, Part[]>();
  for (const part of parts.toSorted((a, b) => gridKey(a) - gridKey(b))) {
    const date = dayStart(part.start);
    dates.set(date, [...(dates.get(date) ?? []), part]);
  }
  return dates;
}

/** The time near a date that the clocks skipped. Nothing is missing in it. */
export function skippedNear(timezone: string | null, date: Minute): Period | undefined {
  const change = timezone === null ? undefined : Zone.named(timezone).changeNear(date);
  return change?.kind === 'skipped' ? { since: change.from, until: change.until } : undefined;
}

export const isWithin = (period: Period | undefined, start: Minute, minutes = 1): boolean =>
  period !== undefined && start >= period.since && start + minutes <= period.until;
