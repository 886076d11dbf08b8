import type { DayCounts, DayGrid } from '../domain/day-counts.js';
import type { Incident, Period } from '../domain/incident.js';
import { paddingOf } from '../domain/padding.js';
import { DAY, formatMoment, HOUR, MAX_TIME, MIN_TIME, type Minute, timeOfDay } from '../domain/time.js';
import { Zone } from '../domain/time-zone.js';
import { UsageError } from '../util/errors.js';

export const periodOf = (since: Minute | undefined, until: Minute | undefined): Period | undefined =>
  since === undefined && until === undefined ? undefined : { since: since ?? MIN_TIME, until: until ?? MAX_TIME };

/** A period that holds no time would look like one in which nothing happened. */
export function checkPeriod({ since, until }: { since?: unknown; until?: unknown }, dashes: string): void {
  if (typeof since === 'number' && typeof until === 'number' && since >= until)
    throw new UsageError(
      `${dashes}until must be later than ${dashes}since, and is itself left out: for one day, give the next; for 2017, ${dashes}since 2017 ${dashes}until 2018`,
    );
}

/** `from 2017-01-01 and before 2018-01-01` */
export const periodText = ({ since, until }: Period): string =>
  [since > MIN_TIME && `from ${formatMoment(since)}`, until < MAX_TIME && `before ${formatMoment(until)}`]
    .filter(Boolean)
    .join(' and ');

export const PERIOD_MINUTES = { hour: HOUR, day: DAY } as const;

export const isWithin = (period: Period | undefined, start: Minute, minutes = 1): boolean =>
  period !== undefined && start >= period.since && start + minutes <= period.until;

export const touches = ({ since, until }: Period, start: Minute, minutes: number) =>
  since < start + minutes && until > start;

/** The time near a date that the clocks skipped. Nothing is missing in it. */
export function skippedNear(timezone: string | null, date: Minute): Period | undefined {
  const change = timezone === null ? undefined : Zone.named(timezone).changeNear(date);
  return change?.kind === 'skipped' ? { since: change.from, until: change.until } : undefined;
}

/** A time in which a counter could not be trusted, or that a person has excluded. */
export interface Fault extends Period {
  readonly kind: string;
}

export const touchesAny = (periods: readonly Period[], start: Minute, minutes: number): boolean =>
  periods.some((period) => touches(period, start, minutes));

type FaultIncident = Pick<Incident, 'kind' | 'start' | 'end' | 'minutes'>;

export const faultOf = ({ kind, start, end, minutes }: FaultIncident): Fault => ({
  kind,
  since: start,
  until: end + minutes,
});

/** A station's counter faults and excluded periods, and the zeros that pad its short counts. */
export const faultsIn = (days: readonly DayCounts[], incidents: readonly FaultIncident[]): Fault[] => [
  ...incidents.map(faultOf),
  ...paddingOf(days).map((zeros) => ({ kind: 'padding', ...zeros })),
];

export function startsIn({ start, minutes }: DayGrid, { since, until }: Period): Minute[] {
  const first = start + Math.ceil((since - start) / minutes) * minutes;
  return Array.from({ length: Math.ceil((until - first) / minutes) }, (_, at) => first + at * minutes);
}

export const isSameGrid = (a: DayGrid, b: DayGrid): boolean =>
  a.minutes === b.minutes && timeOfDay(a.start) === timeOfDay(b.start);
