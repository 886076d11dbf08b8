import type { Change } from '../analytics/figures/averages.js';
import { type AnomalyEvent, sideOf, zOf } from '../domain/log-lines.js';
import { formatTime } from '../domain/time.js';
import type { Anomaly } from '../domain/verdict.js';
import { anomalyPercent, countsOf } from '../domain/verdict.js';
import type { CountedStation } from '../store/stations.js';
import type { Cell } from '../util/csv.js';

// The rows of every list as JSON and CSV show them. Scripts rely on these names: add to them, never change them.

/** How each field is got from an item. The keys are the columns, in order, so even an empty list has a header. */
export type Fields<Item> = Readonly<Record<string, (item: Item) => Cell>>;

export const rowOf = <Item>(fields: Fields<Item>, item: Item) => {
  const row: Record<string, Cell> = {};
  for (const name in fields) row[name] = fields[name]!(item);
  return row;
};

/** Fields that are an item's properties of the same names. */
export function properties<Name extends string>(...names: Name[]) {
  type Field = (item: Record<Name, Cell>) => Cell;
  return Object.fromEntries(names.map((name): [Name, Field] => [name, (item) => item[name]])) as Record<Name, Field>;
}

/** The fields of a part of an item, or only those named. */
export const fieldsOf = <Item, Part>(
  fields: Fields<Part>,
  partOf: (item: Item) => Part,
  names = Object.keys(fields),
): Fields<Item> => Object.fromEntries(names.map((name) => [name, (item: Item) => fields[name]!(partOf(item))]));

export const VERDICT_FIELDS: Fields<CountedStation> = {
  station: ({ id }) => id,
  name: ({ name }) => name,
  history: ({ tally }) => tally.history,
  anomalies: ({ tally }) => tally.anomalies,
  normal: ({ tally }) => tally.normal,
  unscored: ({ tally }) => tally.unscored,
  anomalyPercent: ({ tally }) => anomalyPercent(tally),
  fewSamples: ({ tally }) => tally.fewSamples,
  counts: ({ tally }) => countsOf(tally),
  incidents: ({ incidents }) => incidents,
};

export const CHANGE_FIELDS: Fields<Change | null> = {
  dailyVolume: (change) => change?.dailyVolume ?? null,
  earlierDailyVolume: (change) => change?.earlierDailyVolume ?? null,
  changePercent: (change) => change?.percent ?? null,
};

export const STATION_FIELDS: Fields<CountedStation> = {
  station: ({ id }) => id,
  name: ({ name }) => name,
  counts: ({ tally }) => countsOf(tally),
  volume: ({ volume }) => volume,
  first: ({ first }) => formatTime(first),
  last: ({ last }) => formatTime(last),
  cutoff: ({ cutoff }) => formatTime(cutoff),
  ...properties('lon', 'lat', 'area'),
};

export const ANOMALY_FIELDS: Fields<Anomaly> = {
  timestamp: ({ start }) => formatTime(start),
  ...properties('volume', 'mean', 'stddev', 'samples'),
  z: zOf,
  side: sideOf,
  minutes: ({ minutes }) => minutes,
};

export const TAIL_FIELDS: Fields<AnomalyEvent> = {
  station: ({ station }) => station,
  ...ANOMALY_FIELDS,
  name: ({ name }) => name,
  event: ({ kind }) => kind,
};
