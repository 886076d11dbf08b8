import { formatDate, formatMoment, formatTime, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { countsOf } from '../domain/verdict.js';
import type { AlertRoute } from '../sinks/common/route.js';
import type { FileCorrection, FileEntry, FileReject, SecondPass } from '../store/files/types.js';
import type { StoredPeriod } from '../store/periods.js';
import type { CountedStation } from '../store/stations.js';
import { counted, grouped } from '../util/text.js';
import { type Fields, properties } from './rows.js';
import { type ColumnOf, textColumns } from './tables/table.js';
import { joined } from './text.js';

/** A null station is every station, and a null time no limit. */
export const PERIOD_FIELDS: Fields<StoredPeriod> = {
  ...properties('id', 'kind', 'station'),
  since: ({ since }) => (since === MIN_TIME ? null : formatTime(since)),
  until: ({ until }) => (until === MAX_TIME ? null : formatTime(until)),
  note: ({ note }) => note || null,
  ...properties('realTraffic'),
};

export const PERIOD_COLUMNS = textColumns<StoredPeriod>([
  ['period', 'right', 'id'],
  ['kind', 'text', ({ kind, realTraffic }) => (realTraffic ? `${kind} (real traffic)` : kind)],
  ['station', 'text', ({ station }) => station ?? 'all'],
  ['since', 'text', ({ since }) => (since === MIN_TIME ? 'always' : formatMoment(since))],
  ['until', 'text', ({ until }) => (until === MAX_TIME ? 'further notice' : formatMoment(until))],
  ['note', 'prose', 'note'],
]);

export interface RouteState {
  readonly route: AlertRoute;
  /** How many stations it is limited to. */
  readonly stations: number | null;
  readonly doubts: readonly string[];
  readonly waiting: number;
  readonly sent: number;
  readonly sentAt: string | null;
  readonly error: string | null;
}

export const ROUTE_FIELDS: Fields<RouteState> = {
  route: ({ route }) => route.name,
  type: ({ route }) => route.type,
  ...properties('stations', 'waiting', 'sent', 'sentAt', 'error'),
};

const filterText = ({ route: { severity, kinds, digestAt }, stations }: RouteState) =>
  joined(', ', [
    { low: 'any severity', medium: 'medium and high', high: 'high' }[severity],
    kinds?.join('/'),
    stations !== null && counted(stations, 'station'),
    digestAt && `daily at ${digestAt}`,
  ]);

export const ROUTE_COLUMNS = textColumns<RouteState>([
  ['route', 'text', ({ route }) => route.name],
  ['type', 'text', ({ route }) => route.type],
  ['for', 'prose', filterText],
  ['waiting', 'whole', 'waiting'],
  ['sent', 'whole', 'sent'],
  ['last sent', 'text', ({ sentAt }) => sentAt?.replace(/:\d\d\.\d+/, '')],
]);

export const routeProblems = ({ route: { name }, error, doubts }: RouteState): string[] => [
  ...(error ? [`${name} is failing: ${error}.`] : []),
  ...doubts.map((doubt) => `${name}: ${doubt}.`),
];

/** One place's weather, or one file's road events. */
export interface ContextSource {
  readonly kind: 'hourly weather' | 'daily weather' | 'road events';
  readonly file: number;
  readonly path: string;
  readonly first: Minute;
  readonly last: Minute;
  readonly name?: string;
  readonly lon?: number | null;
  readonly lat?: number | null;
  readonly clock?: string;
  readonly events?: number;
  /** The stations that take weather from it and have counts in its time. */
  readonly stations?: number;
}

export const SOURCE_FIELDS: Fields<ContextSource> = {
  kind: ({ kind }) => kind,
  file: ({ path }) => path,
  first: ({ first }) => formatDate(first),
  last: ({ last }) => formatDate(last),
  name: ({ name }) => name || null,
  lon: ({ lon }) => lon ?? null,
  lat: ({ lat }) => lat ?? null,
  times: ({ clock }) => clock ?? null,
  stations: ({ stations }) => stations ?? null,
  events: ({ events }) => events ?? null,
};

export const SOURCE_COLUMNS = textColumns<ContextSource>([
  ['file', 'path', 'path'],
  ['holds', 'text', ({ kind, events }) => (events === undefined ? kind : counted(events, 'road event'))],
  ['first', 'text', ({ first }) => formatDate(first)],
  ['last', 'text', ({ last }) => formatDate(last)],
  ['stations', 'right', ({ stations }) => (stations === undefined ? '' : grouped(stations))],
  ['place', 'text', ({ name, lat = null, lon }) => joined(' ', [name, lat !== null && `${lat},${lon}`])],
  ['times', 'text', 'clock'],
]);

export const STATION_COLUMNS = textColumns<CountedStation>([
  ['station', 'text', 'id'],
  ['name', 'prose', 'name'],
  ['counts', 'whole', ({ tally }) => countsOf(tally)],
  ['first', 'text', ({ first }) => formatDate(first)],
  ['last', 'text', ({ last }) => formatDate(last)],
  ['cut-off', 'text', ({ cutoff }) => formatMoment(cutoff)],
]);

const FILE = ['file', 'path', 'path'] as const;

const figure = (field: 'counts' | 'anomalies'): ColumnOf<FileEntry> => [
  field,
  'right',
  (file) => (file.status === 'accepted' && file.held === null && file[field] !== null ? grouped(file[field]) : ''),
];

/** Left out of the table where no file has any. */
const exception = (field: 'repeated' | 'corrected' | 'blank' | 'rejected' | 'skipped'): ColumnOf<FileEntry> => [
  field,
  'right',
  (file) => (file[field] === 0 ? '' : grouped(file[field])),
];

export const FILE_COLUMNS = textColumns<FileEntry>([
  ['id', 'right', 'id'],
  FILE,
  ['status', 'text', 'status'],
  figure('counts'),
  ...(['repeated', 'corrected', 'blank', 'rejected', 'skipped'] as const).map(exception),
  figure('anomalies'),
  ['other than counts', 'text', 'held'],
]);

const LINE = ['line', 'right', 'line'] as const;

export const REJECT_COLUMNS = textColumns<FileReject>([FILE, LINE, ['reason', 'text', 'reason']]);

export const CORRECTION_COLUMNS = textColumns<FileCorrection>([
  FILE,
  LINE,
  ['station', 'text', 'station'],
  ['time', 'text', ({ start }) => formatTime(start)],
  ['was', 'right', 'replaced'],
  ['became', 'right', 'volume'],
]);

export const SECOND_PASS_COLUMNS = textColumns<SecondPass>([
  FILE,
  ['station', 'text', 'station'],
  ['time', 'text', ({ start }) => formatTime(start)],
  ['volume', 'right', 'volume'],
]);

const timeOrNull = (time: Minute | null) => (time === null ? null : formatTime(time));

export const FILE_FIELDS: Fields<FileEntry> = {
  file: ({ path }) => path,
  ...properties('status', 'reason', 'layout', 'held', 'stations'),
  first: ({ first }) => timeOrNull(first),
  last: ({ last }) => timeOrNull(last),
  ...properties(
    'counts',
    'repeated',
    'corrected',
    'blank',
    'rejected',
    'skipped',
    'rounded',
    'secondPass',
    'anomalies',
  ),
  warning: ({ warnings }) => (warnings.length === 0 ? null : warnings.join('. ')),
  command: ({ command }) => command,
  seenAt: ({ seenAt }) => new Date(seenAt).toISOString(),
  ...properties('bytes', 'sha256'),
};

export const REJECT_FIELDS: Fields<FileReject> = {
  file: ({ path }) => path,
  ...properties('line', 'reason', 'counts', 'text'),
};

export const CORRECTION_FIELDS: Fields<FileCorrection> = {
  file: ({ path }) => path,
  ...properties('line', 'station'),
  timestamp: ({ start }) => formatTime(start),
  ...properties('minutes', 'replaced', 'volume'),
};

export const SECOND_PASS_FIELDS: Fields<SecondPass> = {
  file: ({ path }) => path,
  station: ({ station }) => station,
  timestamp: ({ start }) => formatTime(start),
  ...properties('minutes', 'volume'),
};
