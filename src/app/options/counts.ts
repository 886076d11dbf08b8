import {
  ALERTING,
  FROM,
  INGESTING,
  type Options,
  READING,
  SERVING,
  STATE_SETTINGS,
  STATION,
  WATCHING,
} from './options.js';
import { REPORT_OPTIONS } from './report.js';
import * as is from './values.js';

export const WATCH_OPTIONS = {
  once: { kind: is.onOrOff, help: 'Take what is in the folder, then exit' },
  model: {
    kind: is.text('MODEL'),
    many: true,
    help: 'Score files of event records with this model, and store the predictions. Repeat it for more',
  },
  ...FROM,
  ...WATCHING,
  serve: { kind: is.onOrOff, help: 'Serve the dashboard and the HTTP API too' },
  ...SERVING,
  ...ALERTING,
  ...INGESTING,
} as const satisfies Options;

export const TAIL_OPTIONS = {
  follow: { kind: is.onOrOff, short: 'f', help: 'Go on, and show each new one as it is found' },
  lines: { kind: is.wholeFrom(0), short: 'n', help: 'How many to show', otherwise: '10, or all with --since' },
  all: { kind: is.onOrOff, help: 'Show every one' },
  incidents: { kind: is.onOrOff, help: 'Show incidents in place of anomalies' },
  station: STATION,
  since: { kind: is.moment, help: 'Only counts at or after this date or time' },
  until: { kind: is.moment, help: 'Only counts before this date or time, which is itself left out' },
} as const satisfies Options;

export const REPLAY_OPTIONS = {
  ...FROM,
  top: REPORT_OPTIONS.top,
  speed: {
    kind: is.positive,
    help: 'Stream all stations together at so many times real time, skipping gaps',
    otherwise: 'flat out',
  },
  into: {
    kind: is.text('DIR'),
    help: 'Store the history, and write the stream as files into this folder for a watcher',
  },
  ...INGESTING,
  station: { ...STATION, help: `${STATION.help}. Where no file names its stations, the id of the series` },
} as const satisfies Options;

export const INSPECT_OPTIONS = {
  byPoint: STATE_SETTINGS.byPoint,
  timezone: STATE_SETTINGS.timezone,
  ...READING,
} as const satisfies Options;

export const STATIONS_OPTIONS = {
  all: { kind: is.onOrOff, help: 'Show every station in the table. CSV and JSON always hold them all' },
} as const satisfies Options;

export const FILES_OPTIONS = {
  rejects: { kind: is.onOrOff, help: 'List the rejected rows' },
  corrections: { kind: is.onOrOff, help: 'List the volumes that were replaced' },
  clockChanges: {
    kind: is.onOrOff,
    help: 'List the counts of the second pass through an hour that the clocks repeated',
  },
  forget: {
    kind: is.text('FILE'),
    help: 'Undo a file, given by its path or its id, as if it had never come',
  },
  all: { kind: is.onOrOff, help: 'Show every row in the table. CSV and JSON always hold them all' },
} as const satisfies Options;
