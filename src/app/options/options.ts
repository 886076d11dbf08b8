import { DEFAULT_SETTINGS } from '../../domain/verdict.js';
import { MISSING_VALUE, TIME_MARKS, VOLUME_KINDS } from '../../formats/read-config.js';
import { DATE_ORDERS } from '../../formats/values/date-order.js';
import * as is from './values.js';

/** An option, declared once. Its flag, help, checks and entry in the manual all come from here. */
export interface Option<T> {
  readonly kind: is.ValueKind<T>;
  readonly help: string;
  /** What holds when it is not given, as the help shows it. */
  readonly otherwise?: string;
  readonly short?: string;
  /** It may be given several times, and its value is the list. */
  readonly many?: true;
}

export type Options = Readonly<Record<string, Option<unknown>>>;

/** The values of those that were given. */
export type Given<Declared extends Options> = {
  readonly [Name in keyof Declared]?: Declared[Name] extends Option<infer T>
    ? Declared[Name] extends { many: true }
      ? T[]
      : T
    : never;
};

export const flagOf = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

export const helpOf = ({ help, otherwise }: Option<unknown>): string =>
  otherwise === undefined ? help : `${help} (default: ${otherwise})`;

export const variableOf = (name: string): string => `ATRWATCH_${flagOf(name).replaceAll('-', '_').toUpperCase()}`;

export const FORMATS = ['table', 'csv', 'json', 'jsonl'] as const;
export type Format = (typeof FORMATS)[number];

export const DEFAULT_STATE = 'state';
export const DEFAULT_SETTLE_SECONDS = 5;
export const DEFAULT_CONFIG = 'atrwatch.config.json';

export const COMMON = {
  state: {
    kind: is.text('DIR'),
    help: 'The folder that holds the database and the log',
    otherwise: `./${DEFAULT_STATE}`,
  },
  config: { kind: is.text('FILE'), help: 'A JSON file of settings', otherwise: `./${DEFAULT_CONFIG}` },
  format: {
    kind: is.oneOf('FORMAT', FORMATS),
    help: `The form of the output: ${FORMATS.join(', ')}`,
    otherwise: 'table',
  },
  verbose: { kind: is.onOrOff, help: "Also show the baseline memo's hits and misses" },
} as const satisfies Options;

/** They are remembered with the state. A command that only shows verdicts takes them too, and shows what would be. */
export const RULE = {
  sigma: {
    kind: is.sigmas,
    help: 'A count is an anomaly outside mean ± K standard deviations',
    otherwise: String(DEFAULT_SETTINGS.sigma),
  },
  minSamples: {
    kind: is.wholeFrom(2),
    help: 'With fewer samples of history in its slot, a count is unscored',
    otherwise: String(DEFAULT_SETTINGS.minSamples),
  },
  resample: {
    kind: is.periodOrOff,
    help: 'Judge the sums of whole periods of so many minutes, such as 60. The stored counts stay as they are',
    otherwise: 'off',
  },
} as const satisfies Options;

/** How incidents are found. They too are remembered with the state. */
export const DETECTING = {
  detectors: {
    kind: is.detectorList,
    help: 'The detectors to run, with commas; sigma alone is the bare rule',
    otherwise: DEFAULT_SETTINGS.detectors.join(', '),
  },
  sensitivity: {
    kind: is.sensitivity,
    help: 'How readily incidents open: low (0.5), normal (1), high (2) or a number',
    otherwise: 'normal',
  },
  holidays: {
    kind: is.region,
    help: 'The region whose holidays incidents allow for, such as US-NY, or none',
    otherwise: "US for NYC's files, else none",
  },
  holidayDates: { kind: is.holidayDates, help: 'More holidays, with commas: 2024-07-05, or 12-26 for every year' },
  detectorModules: { kind: is.list('FILES'), help: 'JavaScript modules with detectors of your own, or none' },
} as const satisfies Options;

/** For the commands that take files. All are remembered with the state. */
export const STATE_SETTINGS = {
  ...DETECTING,
  byPoint: { kind: is.onOrOff, help: "Make NYC's WktGeom point part of the station id. Fixed once counts are stored" },
  timezone: { kind: is.timeZone, help: 'Convert times with an offset or Z to this zone, stored ones too' },
} as const satisfies Options;

/** How to read values. These can be set for all files at once. */
export const SPELLING = {
  interval: { kind: is.intervalMinutes, help: 'The length of each count in minutes, where the file does not state it' },
  dateOrder: {
    kind: is.oneOf('ORDER', DATE_ORDERS),
    help: `How to read 01/02/03 where the file leaves it open: ${DATE_ORDERS.join(', ')}`,
  },
  decimal: {
    kind: is.oneOf('MARK', ['point', 'comma']),
    help: 'The decimal mark, where the file leaves 1.330 open: point, comma',
  },
} as const satisfies Options;

const COLUMN: is.ValueKind<string> = { ...is.text('COLUMN'), types: ['string', 'number'] };

const MISSING: is.ValueKind<string> = {
  placeholder: 'N',
  expected: 'a whole number, or none',
  types: ['number', 'string'],
  parse: (given) => MISSING_VALUE.exec(given)?.[0],
};

/** What a mapping can say of its files. Each is a flag too. */
export const HINTS = {
  ...SPELLING,
  dateFormat: { kind: is.dateFormat, help: 'How the dates are written, such as "DD.MM.YYYY HHmm"' },
  timeMarks: {
    kind: is.oneOf('PLACE', TIME_MARKS),
    help: `Where in its interval a time lies: ${TIME_MARKS.join(', ')}`,
    otherwise: 'start',
  },
  station: {
    kind: is.text('ID'),
    help: 'The id of a series that its file leaves unnamed',
    otherwise: "from the file's name",
  },
  stationColumn: {
    kind: COLUMN,
    many: true,
    help: "The station's column, by heading or number. Repeat it if several make the id",
  },
  directionColumn: { kind: COLUMN, help: "The direction's column" },
  timeColumn: {
    kind: COLUMN,
    many: true,
    help: "The time's column. Repeat it for a date and a time of day, or for year, month, day, hour and minute",
  },
  volumeColumn: { kind: COLUMN, many: true, help: "The volume's column. Repeat it if each is a counter" },
  volumes: {
    kind: is.oneOf('KIND', VOLUME_KINDS),
    help: `What the volumes are, where the file leaves it open: ${VOLUME_KINDS.join(', ')}`,
  },
  missingValue: {
    kind: MISSING,
    many: true,
    help: 'A number that stands for no count, or none. Repeat it for several',
    otherwise: 'codes such as 9999, where the road cannot carry them',
  },
  sheet: { kind: is.text('NAME'), help: 'The one sheet of a workbook to read' },
} as const satisfies Options;

export const READING = {
  ...HINTS,
  mapping: { kind: is.text('NAME'), help: 'Read every file by this mapping from the config file' },
} as const satisfies Options;

const STRICT = { strict: { kind: is.onOrOff, help: 'Exit with 1 if any row is rejected' } } as const satisfies Options;

export const WATCHING = {
  trigger: { kind: is.seconds, help: 'The least seconds from one batch of files to the next', otherwise: '0' },
  maxFilesPerTrigger: { kind: is.wholeFrom(1), help: 'The most files in one batch', otherwise: 'no limit' },
  settle: {
    kind: is.seconds,
    help: 'The seconds that a file must stand still before a last line with no line end is taken',
    otherwise: String(DEFAULT_SETTLE_SECONDS),
  },
  silence: {
    kind: { ...is.wholeFrom(180), placeholder: 'MINUTES' },
    help: 'The minutes for which a continuous station may send nothing before it is missing',
    otherwise: '180 more than lie between its deliveries',
  },
  poll: { kind: is.onOrOff, help: 'Look at the folder at intervals, for a network share that sends no events' },
} as const satisfies Options;

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORT = 8080;
export const DEFAULT_UPLOAD_MB = 512;

export const SERVING = {
  port: { kind: is.port, help: 'The port to serve on; 0 is any free one', otherwise: String(DEFAULT_PORT) },
  host: {
    kind: is.text('ADDRESS'),
    help: 'The address to serve on. Any but loopback needs a token in ATRWATCH_TOKEN',
    otherwise: DEFAULT_HOST,
  },
  publicUrl: { kind: is.origin, help: 'Where people reach the dashboard, for a proxy and for links in alerts' },
  allowHosts: { kind: is.list('NAMES'), help: 'More names by which the server may be asked for, with commas' },
  tiles: { kind: is.tileUrl, help: 'Street tiles for the map, as a URL with {z}, {x} and {y}', otherwise: 'outlines' },
  tilesCredit: { kind: is.text('TEXT'), help: "The credit that the tiles' provider asks for" },
  maxUpload: { kind: is.positive, help: 'The most megabytes in one upload', otherwise: String(DEFAULT_UPLOAD_MB) },
} as const satisfies Options;

export const ALERTING = {
  alerts: { kind: is.onOrOff, help: "Send the config file's alerts; --no-alerts leaves them waiting", otherwise: 'on' },
} as const satisfies Options;

export const INGESTING = { ...STATE_SETTINGS, ...STRICT, ...READING } as const;

export const STATION = {
  kind: is.text('STATION'),
  many: true,
  help: 'Only this station, by id or by words from its name. Repeat it for more',
} as const;

/** For a command whose words name a station. They are taken together, as one `--station`. */
export const STATION_WORDS = [
  '[station]',
  "A station's id, or words from its street, cross streets and direction",
] as const;

export const FILE_WORDS = ['<paths..>', 'Files of counts or folders of them; - is standard input'] as const;

export const INCIDENT_ACTIONS = ['ack', 'dismiss', 'restore', 'note', 'mute', 'exclude', 'periods', 'lift'];

export const ONE_STATION = { ...STATION, help: 'The station, in place of naming it after the command' } as const;

export const FROM = {
  from: { kind: is.moment, help: 'The cut-off: counts before this date are history, and the rest are judged' },
} as const satisfies Options;

/** How to reach a cluster. The flags and their variables are those of the `nats` command. */
export const NATS = {
  server: {
    kind: is.list('URLS'),
    help: 'The NATS servers, with commas',
    otherwise: '$NATS_URL, or nats://127.0.0.1:4222',
  },
  cluster: { kind: is.clusterName, help: "The cluster's name, with which its subjects begin", otherwise: 'atrwatch' },
  creds: { kind: is.text('FILE'), help: 'A NATS credentials file', otherwise: '$NATS_CREDS' },
  nkey: { kind: is.text('FILE'), help: "A file with a NATS user's seed", otherwise: '$NATS_NKEY' },
  tlsca: { kind: is.text('FILE'), help: "The authority of the servers' certificates", otherwise: '$NATS_CA' },
  tlscert: { kind: is.text('FILE'), help: "This client's certificate", otherwise: '$NATS_CERT' },
  tlskey: { kind: is.text('FILE'), help: "That certificate's private key", otherwise: '$NATS_KEY' },
} as const satisfies Options;

const { config: _config, format: _format, ...COMMON_SETTINGS } = COMMON;

/** The options that the environment and the config file can give too. */
export const SETTINGS = {
  ...COMMON_SETTINGS,
  ...RULE,
  ...STATE_SETTINGS,
  ...STRICT,
  ...SPELLING,
  ...WATCHING,
  ...NATS,
  ...SERVING,
} as const;

/** A command's own option may have a setting's name and mean something else. */
export const isSetting = (name: string, { kind }: Option<unknown>): boolean =>
  (SETTINGS as Options)[name]?.kind === kind;
