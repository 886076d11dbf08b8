import { type Order, sortStations } from '../analytics/reports.js';
import { between, cellsBefore, countedOnce, spanOf, volumeOf } from '../domain/day-counts.js';
import type { Period } from '../domain/incident.js';
import { searchStations } from '../domain/station-search.js';
import { dayStart } from '../domain/time.js';
import { tallyOf, VERDICT_CODES } from '../domain/verdict.js';
import type { CountedStation } from '../store/stations.js';
import type { ReadStore } from '../store/store.js';
import { maxOf, minOf, sumBy } from '../util/aggregate.js';

export type TotalsStore = Pick<ReadStore, 'counts' | 'verdicts' | 'incidents'>;

/** The stations that an id or some words match, or without those every station, in id order. */
export function findStations(store: Pick<ReadStore, 'stations'>, search?: string): CountedStation[] {
  const all = store.stations.counted();
  return search === undefined ? all : searchStations(all, search);
}

/** A station whose span and totals are those of the counts that begin in a period. Undefined if there are none. */
export function stationInPeriod(
  store: TotalsStore,
  station: CountedStation,
  period: Period | undefined,
): CountedStation | undefined {
  if (!period || (period.since <= station.first && station.last < period.until)) return station;
  const { since, until } = period;
  if (station.last < since || station.first >= until) return undefined;
  const days = between(store.counts.days(station.key, dayStart(since), until), since, until);
  if (days.length === 0) return undefined;

  const volume = sumBy(countedOnce(days), volumeOf);
  const spans = days.map((day) => spanOf(day)!);
  const [first, last] = [minOf(spans.map(({ first }) => first)), maxOf(spans.map(({ last }) => last))];
  const byCode: number[] = Array(VERDICT_CODES).fill(0);
  for (const day of store.verdicts.days(station.key, dayStart(since), until))
    for (const code of day.verdicts.subarray(cellsBefore(day, since), cellsBefore(day, until))) byCode[code]!++;
  const incidents = store.incidents
    .list({ stations: [station.key], ...period, all: true })
    .filter(({ status }) => status === 'open' || status === 'closed').length;
  return { ...station, first, last, volume, byCode, tally: tallyOf(byCode), incidents };
}

interface StationQuery {
  readonly search?: string | undefined;
  readonly period?: Period | undefined;
  /** Only so many, those with most counts. */
  readonly top?: number | undefined;
  readonly sort: Order;
}

/** The stations that have counts in the period, each with the totals of that period. */
export function selectStations(
  store: TotalsStore & Pick<ReadStore, 'stations'>,
  { search, period, top, sort }: StationQuery,
): CountedStation[] {
  const stored =
    top === undefined || period || search !== undefined ? findStations(store) : store.stations.mostCounted(top);
  const present = stored.flatMap((station) => stationInPeriod(store, station, period) ?? []);
  const found = search === undefined ? present : searchStations(present, search);
  const busiest = top === undefined ? undefined : new Set(sortStations(found, 'counts').slice(0, top));
  return sortStations(busiest ? found.filter((station) => busiest.has(station)) : found, sort);
}
