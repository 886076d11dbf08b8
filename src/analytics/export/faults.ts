import { withoutPeriods } from '../../domain/baseline.js';
import { BLANK, cellStart, type DayCounts } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { DAY, type Minute } from '../../domain/time.js';
import { EXCLUDED } from '../../store/periods.js';

/** A time in which a counter could not be trusted, or that a person has excluded. */
export interface Fault extends Period {
  readonly kind: string;
}

const touches = ({ since, until }: Period, start: Minute, minutes: number) => since < start + minutes && until > start;

/** Those that may touch a count that begins on a date. The last count can run far into the next. */
export const faultsNear = (faults: readonly Fault[], date: Minute): Fault[] =>
  faults.filter((fault) => touches(fault, date, 2 * DAY));

export function faultAt(faults: readonly Fault[], start: Minute, minutes: number): string | null {
  for (const fault of faults) if (touches(fault, start, minutes)) return fault.kind;
  return null;
}

/** The counts that the rule's baselines are made of. */
export const withoutExcluded = (days: readonly DayCounts[], faults: readonly Fault[]): readonly DayCounts[] =>
  withoutPeriods(
    days,
    faults.filter(({ kind }) => kind === EXCLUDED),
  );

/** Blanks each count that touches a fault, and tells `onRemoved` when it began. */
export function withoutFaults(
  days: readonly DayCounts[],
  faults: readonly Fault[],
  onRemoved: (start: Minute) => void,
): DayCounts[] {
  return days.map((day) => {
    const near = faultsNear(faults, day.start);
    if (near.length === 0) return day;
    const volumes = day.volumes.map((volume, cell) => {
      if (volume === BLANK || faultAt(near, cellStart(day, cell), day.minutes) === null) return volume;
      onRemoved(cellStart(day, cell));
      return BLANK;
    });
    return { ...day, volumes };
  });
}
