import type { Change } from '../analytics/figures/change.js';
import { stationChange } from '../analytics/figures/station-figures.js';
import { type AnomalyEvent, sideOf, zOf } from '../domain/anomaly-text.js';
import type { Period } from '../domain/incident.js';
import { anomalyPercent, countsOf } from '../domain/tally.js';
import { formatTime, type Minute } from '../domain/time.js';
import type { Anomaly } from '../domain/verdict.js';
import type { FileCorrection } from '../store/corrections.js';
import type { FileEntry } from '../store/ledger.js';
import type { FileReject } from '../store/rejects.js';
import type { SecondPass } from '../store/second-passes.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';

// The rows of every list as JSON and CSV show them. Scripts rely on these names: add to them, never change them.

const timeOrNull = (time: Minute | null) => (time === null ? null : formatTime(time));

/** How each field is got from an item. The keys are the columns, in order, so even an empty list has a header. */
export type Fields<Item> = Readonly<Record<string, (item: Item) => string | number | boolean | null>>;

export const rowOf = <Item>(fields: Fields<Item>, item: Item) => {
  const row: Record<string, string | number | boolean | null> = {};
  for (const name in fields) row[name] = fields[name]!(item);
  return row;
};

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

export const changeFields = <Item>(changeOf: (item: Item) => Change | null): Fields<Item> => ({
  dailyVolume: (item) => changeOf(item)?.dailyVolume ?? null,
  earlierDailyVolume: (item) => changeOf(item)?.earlierDailyVolume ?? null,
  changePercent: (item) => changeOf(item)?.percent ?? null,
});

/** A station's row in a report. Its change is worked out from its counts, once for the three fields. */
export function reportFields(store: Store, period?: Period): Fields<CountedStation> {
  let last: { station: CountedStation; change: Change | null } | undefined;
  const changeOf = (station: CountedStation) => {
    if (last?.station !== station) last = { station, change: stationChange(store, station, period) };
    return last.change;
  };
  return { ...VERDICT_FIELDS, ...changeFields(changeOf) };
}

export const STATION_FIELDS: Fields<CountedStation> = {
  station: ({ id }) => id,
  name: ({ name }) => name,
  counts: ({ tally }) => countsOf(tally),
  volume: ({ volume }) => volume,
  first: ({ first }) => formatTime(first),
  last: ({ last }) => formatTime(last),
  cutoff: ({ cutoff }) => formatTime(cutoff),
  lon: ({ lon }) => lon,
  lat: ({ lat }) => lat,
  area: ({ area }) => area,
};

export const ANOMALY_FIELDS: Fields<Anomaly> = {
  timestamp: ({ start }) => formatTime(start),
  volume: ({ volume }) => volume,
  mean: ({ mean }) => mean,
  stddev: ({ stddev }) => stddev,
  samples: ({ samples }) => samples,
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

export const FILE_FIELDS: Fields<FileEntry> = {
  file: ({ path }) => path,
  status: ({ status }) => status,
  reason: ({ reason }) => reason,
  layout: ({ layout }) => layout,
  held: ({ held }) => held,
  stations: ({ stations }) => stations,
  first: ({ first }) => timeOrNull(first),
  last: ({ last }) => timeOrNull(last),
  counts: ({ counts }) => counts,
  repeated: ({ repeated }) => repeated,
  corrected: ({ corrected }) => corrected,
  blank: ({ blank }) => blank,
  rejected: ({ rejected }) => rejected,
  skipped: ({ skipped }) => skipped,
  rounded: ({ rounded }) => rounded,
  secondPass: ({ secondPass }) => secondPass,
  anomalies: ({ anomalies }) => anomalies,
  warning: ({ warnings }) => (warnings.length === 0 ? null : warnings.join('. ')),
  command: ({ command }) => command,
  seenAt: ({ seenAt }) => new Date(seenAt).toISOString(),
  bytes: ({ bytes }) => bytes,
  sha256: ({ sha256 }) => sha256,
};

export const REJECT_FIELDS: Fields<FileReject> = {
  file: ({ path }) => path,
  line: ({ line }) => line,
  reason: ({ reason }) => reason,
  counts: ({ counts }) => counts,
  text: ({ text }) => text,
};

export const CORRECTION_FIELDS: Fields<FileCorrection> = {
  file: ({ path }) => path,
  line: ({ line }) => line,
  station: ({ station }) => station,
  timestamp: ({ start }) => formatTime(start),
  minutes: ({ minutes }) => minutes,
  replaced: ({ replaced }) => replaced,
  volume: ({ volume }) => volume,
};

export const SECOND_PASS_FIELDS: Fields<SecondPass> = {
  file: ({ path }) => path,
  station: ({ station }) => station,
  timestamp: ({ start }) => formatTime(start),
  minutes: ({ minutes }) => minutes,
  volume: ({ volume }) => volume,
};
