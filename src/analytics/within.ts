import { between, cellsBefore, countedOnce, spanOf, volumeOf } from '../domain/day-counts.js';
import type { Period } from '../domain/incident.js';
import { tallyOf } from '../domain/tally.js';
import { dayStart, formatMoment, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { VERDICT_CODES } from '../domain/verdict.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { UsageError } from '../util/errors.js';

/** Undefined where neither end is given. */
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

/** A station whose span and totals are those of the counts that begin in a period. Undefined if there are none. */
export function within(store: Store, station: CountedStation, period: Period | undefined): CountedStation | undefined {
  if (!period || (period.since <= station.first && station.last < period.until)) return station;
  const { since, until } = period;
  if (station.last < since || station.first >= until) return undefined;
  const days = between(store.blocks.days(station.key, dayStart(since), until), since, until);
  if (days.length === 0) return undefined;

  const volume = countedOnce(days).reduce((total, day) => total + volumeOf(day), 0);
  let [first, last] = [MAX_TIME, MIN_TIME];
  for (const day of days) {
    const span = spanOf(day)!;
    [first, last] = [Math.min(first, span.first), Math.max(last, span.last)];
  }
  const byCode: number[] = Array(VERDICT_CODES).fill(0);
  for (const day of store.verdicts.days(station.key, dayStart(since), until))
    for (const code of day.verdicts.subarray(cellsBefore(day, since), cellsBefore(day, until))) byCode[code]!++;
  const incidents = store.incidents
    .list({ stations: [station.key], ...period, all: true })
    .filter(({ status }) => status === 'open' || status === 'closed').length;
  return { ...station, first, last, volume, byCode, tally: tallyOf(byCode), incidents };
}
