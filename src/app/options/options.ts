// The options that several use cases share.
import { z } from 'zod';
import { SPEED_UNITS } from '../../domain/breakdown.js';
import { DEFAULT_SETTINGS } from '../../domain/verdict.js';
import { MISSING_VALUE, TIME_MARKS, VOLUME_KINDS } from '../../formats/read-config.js';
import { DATE_ORDERS } from '../../formats/values/date-order.js';
import * as is from './values.js';

/** A schema for each option. Its check, its type, its flag, its help and its entry in the manual all come from that. */
export type Options = Readonly<Record<string, z.ZodType>>;

/** The values of the options that were given. */
export type Given<Declared extends Options> = { readonly [Name in keyof Declared]?: z.output<Declared[Name]> };

export const metaOf = (option: z.ZodType): z.GlobalMeta => option.meta() ?? {};

export const flagOf = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

export const helpOf = ({ description = '', defaultText }: z.GlobalMeta): string =>
  defaultText === undefined ? description : `${description} (default: ${defaultText})`;

export const variableOf = (name: string): string => `ATRWATCH_${flagOf(name).replaceAll('-', '_').toUpperCase()}`;

const FORMATS = ['table', 'csv', 'json', 'jsonl'] as const;
export type Format = (typeof FORMATS)[number];

export const DEFAULT_STATE = 'state';
export const DEFAULT_SETTLE_SECONDS = 5;
export const DEFAULT_CONFIG = 'atrwatch.config.json';

export const COMMON = {
  state: is
    .text('DIR')
    .meta({ description: 'The folder that holds the database and the log', defaultText: `./${DEFAULT_STATE}` }),
  config: is.text('FILE').meta({ description: 'A JSON file of settings', defaultText: `./${DEFAULT_CONFIG}` }),
  format: is
    .oneOf('FORMAT', FORMATS)
    .meta({ description: `The form of the output: ${FORMATS.join(', ')}`, defaultText: 'table' }),
  verbose: is.boolean.describe("Also show the baseline memo's hits and misses"),
};

/** They are remembered with the state. A command that only shows verdicts takes them too, and shows what would be. */
export const RULE = {
  sigma: is.sigmas.meta({
    description: 'A count is an anomaly outside mean ± K standard deviations',
    defaultText: String(DEFAULT_SETTINGS.sigma),
  }),
  minSamples: is.integerFrom(2).meta({
    description: 'With fewer samples of history in its slot, a count is unscored',
    defaultText: String(DEFAULT_SETTINGS.minSamples),
  }),
  baseline: is.oneOf('KIND', ['growing', 'fixed']).meta({
    description:
      'Whether a station with under a year of history takes each week into its baseline. Replay is always fixed',
    defaultText: 'growing for new stations',
  }),
  resample: is.periodOrOff.meta({
    description: 'Judge the sums of whole periods of so many minutes, such as 60. The stored counts stay as they are',
    defaultText: 'off',
  }),
};

/** How incidents are found. They too are remembered with the state. */
export const DETECTING = {
  detectors: is.detectorList.meta({
    description: 'The detectors to run, with commas; sigma alone is the bare rule',
    defaultText: DEFAULT_SETTINGS.detectors.join(', '),
  }),
  sensitivity: is.sensitivity.meta({
    description: 'How readily incidents open: low (0.5), normal (1), high (2) or a number',
    defaultText: 'normal',
  }),
  holidays: is.region.meta({
    description: 'The region whose holidays incidents allow for, such as US-NY, or none',
    defaultText: "US for NYC's files, else none",
  }),
  holidayDates: is.holidayDates.describe('More holidays, with commas: 2024-07-05, or 12-26 for every year'),
  detectorModules: is.list('FILES').describe('JavaScript modules with detectors of your own, or none'),
  speedUnit: is
    .oneOf('UNIT', SPEED_UNITS)
    .describe('The unit of the speeds whose files give none, and of stored ones that have none yet: mph, km/h'),
};

/** For the commands that take files. All are remembered with the state. */
export const STATE_SETTINGS = {
  ...DETECTING,
  byPoint: is.boolean.describe("Make NYC's WktGeom point part of the station id. Fixed once counts are stored"),
  timezone: is.timeZone.describe('Convert times with an offset or Z to this zone, stored ones too'),
};

/** How to read values. These can be set for all files at once. */
export const SPELLING = {
  interval: is.intervalMinutes.describe('The length of each count in minutes, where the file does not state it'),
  dateOrder: is
    .oneOf('ORDER', DATE_ORDERS)
    .describe(`How to read 01/02/03 where the file leaves it open: ${DATE_ORDERS.join(', ')}`),
  decimal: is
    .oneOf('MARK', ['point', 'comma'])
    .describe('The decimal mark, where the file leaves 1.330 open: point, comma'),
};

const COLUMN = z
  .union([z.string().min(1), z.number().transform(String)])
  .meta({ placeholder: 'COLUMN', expected: 'a heading or a number' });

const MISSING = z
  .union([z.int().transform(String), z.string()])
  .refine((given) => MISSING_VALUE.test(given))
  .meta({ placeholder: 'N', expected: 'a whole number, or none' });

/** What a mapping can say of its files. Each is a flag too. */
export const HINTS = {
  ...SPELLING,
  dateFormat: is.dateFormat.describe('How the dates are written, such as "DD.MM.YYYY HHmm"'),
  timeMarks: is
    .oneOf('PLACE', TIME_MARKS)
    .meta({ description: `Where in its interval a time lies: ${TIME_MARKS.join(', ')}`, defaultText: 'start' }),
  station: is
    .text('ID')
    .meta({ description: 'The id of a series that its file leaves unnamed', defaultText: "from the file's name" }),
  stationColumn: is
    .repeatable(COLUMN)
    .describe("The station's column, by heading or number. Repeat it if several make the id"),
  directionColumn: COLUMN.describe("The direction's column"),
  timeColumn: is
    .repeatable(COLUMN)
    .describe("The time's column. Repeat it for a date and a time of day, or for year, month, day, hour and minute"),
  volumeColumn: is.repeatable(COLUMN).describe("The volume's column. Repeat it if each is a counter"),
  volumes: is
    .oneOf('KIND', VOLUME_KINDS)
    .describe(`What the volumes are, where the file leaves it open: ${VOLUME_KINDS.join(', ')}`),
  missingValue: is.repeatable(MISSING).meta({
    description: 'A number that stands for no count, or none. Repeat it for several',
    defaultText: 'codes such as 9999, where the road cannot carry them',
  }),
  sheet: is.text('NAME').describe('The one sheet of a workbook to read'),
  fips: is.fipsCode.describe(
    "For TMG records: your state's FIPS code. Its ids are read without that code and their zero fill",
  ),
};

export const READING = {
  ...HINTS,
  mapping: is.text('NAME').describe('Read every file by this mapping from the config file'),
};

const STRICT = { strict: is.boolean.describe('Exit with 1 if any row is rejected') };

export const WATCHING = {
  trigger: is.seconds.meta({ description: 'The least seconds from one batch of files to the next', defaultText: '0' }),
  maxFilesPerTrigger: is.integerFrom(1).meta({ description: 'The most files in one batch', defaultText: 'no limit' }),
  settle: is.seconds.meta({
    description: 'The seconds that a file must stand still before a last line with no line end is taken',
    defaultText: String(DEFAULT_SETTLE_SECONDS),
  }),
  silence: is.integerFrom(180).meta({
    placeholder: 'MINUTES',
    description: 'The minutes for which a continuous station may send nothing before it is missing',
    defaultText: '180 more than lie between its deliveries',
  }),
  poll: is.boolean.describe('Look at the folder at intervals, for a network share that sends no events'),
};

/** How the AADT of a short count is estimated. */
export const ESTIMATING = {
  factors: is
    .text('FILE')
    .describe("The agency's own month, weekday, hour, axle and growth factors, as CSV or a workbook"),
  groupBy: is.text('NAME').meta({
    description: 'Take factors only from continuous stations with the same value of this attribute',
    defaultText: 'groups found from their patterns',
  }),
  groups: is
    .integerFrom(1)
    .meta({ description: 'How many factor groups to find', defaultText: 'as the patterns show' }),
};

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORT = 8080;
export const DEFAULT_UPLOAD_MB = 512;

export const SERVING = {
  port: is.port.meta({ description: 'The port to serve on; 0 is any free one', defaultText: String(DEFAULT_PORT) }),
  host: is.text('ADDRESS').meta({
    description: 'The address to serve on. Any but loopback needs a token in ATRWATCH_TOKEN',
    defaultText: DEFAULT_HOST,
  }),
  publicUrl: is.origin.describe('Where people reach the dashboard, for a proxy and for links in alerts'),
  allowHosts: is.list('NAMES').describe('More names by which the server may be asked for, with commas'),
  tiles: is.tileUrl.meta({
    description: 'Street tiles for the map, as a URL with {z}, {x} and {y}',
    defaultText: 'outlines',
  }),
  tilesCredit: is.text('TEXT').describe("The credit that the tiles' provider asks for"),
  maxUpload: is.positive.meta({
    description: 'The most megabytes in one upload',
    defaultText: String(DEFAULT_UPLOAD_MB),
  }),
  ...ESTIMATING,
};

export const ALERTING = {
  alerts: is.boolean.meta({
    description: "Send the config file's alerts; --no-alerts leaves them waiting",
    defaultText: 'on',
  }),
};

export const INGESTING = { ...STATE_SETTINGS, ...STRICT, ...READING };

export const STATION = is
  .repeatable(is.text('STATION'))
  .describe('Only this station, by id or by words from its name. Repeat it for more');

export const INCIDENT_ACTIONS = ['ack', 'dismiss', 'restore', 'note', 'mute', 'exclude', 'periods', 'lift'];

export const ONE_STATION = STATION.describe('The station, in place of naming it after the command');

export const FROM = {
  from: is.moment.describe('The cut-off: counts before this date are history, and the rest are judged'),
};

/** How to reach a cluster. The flags and their variables are those of the `nats` command. */
export const NATS = {
  server: is
    .list('URLS')
    .meta({ description: 'The NATS servers, with commas', defaultText: '$NATS_URL, or nats://127.0.0.1:4222' }),
  cluster: is.clusterName.meta({
    description: "The cluster's name, with which its subjects begin",
    defaultText: 'atrwatch',
  }),
  creds: is.text('FILE').meta({ description: 'A NATS credentials file', defaultText: '$NATS_CREDS' }),
  nkey: is.text('FILE').meta({ description: "A file with a NATS user's seed", defaultText: '$NATS_NKEY' }),
  tlsca: is.text('FILE').meta({ description: "The authority of the servers' certificates", defaultText: '$NATS_CA' }),
  tlscert: is.text('FILE').meta({ description: "This client's certificate", defaultText: '$NATS_CERT' }),
  tlskey: is.text('FILE').meta({ description: "That certificate's private key", defaultText: '$NATS_KEY' }),
};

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
};

/** A command's own option may have a setting's name, but another kind of value. */
export const isSetting = (name: string, option: z.ZodType): boolean =>
  (SETTINGS as Options)[name]?.meta()?.expected === metaOf(option).expected;
