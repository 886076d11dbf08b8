import { DAY, MAX_TIME, MS_PER_MINUTE } from '../domain/time.js';
import { Zone } from '../domain/time-zone.js';
import type { IdentitySettings } from '../domain/verdict.js';
import { counted, quoted } from '../util/text.js';
import { checkContradictions } from './collect/contradictions.js';
import type { Gathered } from './collect/file-counts.js';
import { RowCollector } from './collect/row-collector.js';
import {
  type IntervalSources,
  intervalsOf,
  namesLastMinutes,
  type Revisions,
  revised,
} from './collect/series-intervals.js';
import { gcd } from './collect/series-stats.js';
import { type Readings, type StoredVolumes, settleVolumes } from './collect/settle-volumes.js';
import type { Spool } from './collect/spool.js';
import { type Heritable, Inheritance } from './inherit.js';
import type { Findings, RowReader } from './layouts/layout.js';
import { NO_COUNTS, type Recognised } from './layouts/recognise.js';
import type { ReadHints } from './read-config.js';
import { InputError, UnrecognisedInput } from './refusal.js';
import { readRows, type ScanTuning, USUAL_TUNING } from './scan/scan-rows.js';
import type { StationNames } from './station-names.js';
import { UnclosedQuote } from './tables/csv-rows.js';
import type { DateOrder } from './values/date-order.js';
import { TimeReader } from './values/time.js';
import { type DecimalMark, VolumeReader } from './values/volume.js';

export const AHEAD_OF_CLOCK = 2 * DAY;

export interface TableOptions extends IdentitySettings, Pick<IntervalSources, 'storedInterval' | 'history'> {
  readonly hints: ReadHints;
  readonly names: StationNames;
  readonly qualifier: string;
  /** Takes the place of that name, and unlike `hints.station` has no say in what the columns are. */
  readonly spareName?: string | undefined;
  readonly spool: Spool;
  readonly storedVolumes?: StoredVolumes | undefined;
  /** Null keeps every row from the scanner. */
  readonly tuning?: ScanTuning | null | undefined;
  /** If these rows are what a file has grown by: the choices of its earlier part, which they must bear out. */
  readonly earlier?: Choices | undefined;
  onOpen?(reader: RowReader): void;
}

/** What only a whole table can settle. A choice is absent where nothing in the table hangs on it. */
export interface Choices extends Findings {
  readonly dateOrder?: DateOrder | undefined;
  readonly decimal?: DecimalMark | undefined;
  /** The decimal mark that its volumes show, even if none hangs on it. */
  readonly decimalShown?: DecimalMark | undefined;
  /** The choices that were taken from its stations' other files. */
  readonly inherited?: readonly Heritable[] | undefined;
  /** The dates that their order rests on, and the interval if all counts have the same: for reading on later. */
  readonly dates?: TimeReader['evidence'] | undefined;
  readonly interval?: number | undefined;
  /** The longest interval on whose round multiples all its times lie. */
  readonly step?: number | undefined;
  readonly readings?: Readings | undefined;
}

export interface TableCounts extends Gathered {
  readonly choices: Choices;
  readonly lines: number;
  /** It may still grow while the stations' details are read. */
  readonly warnings: ReadonlySet<string>;
}

/** A logger cannot mend its file, so there a stray quote costs one row. The last line or two may yet close theirs. */
async function pastStrayQuotes(collected: RowCollector, error: unknown): Promise<number> {
  if (!(error instanceof UnclosedQuote) || error.linesAfter < 2) throw error;
  const { splitting, columns } = collected.table;
  collected.refuseRow('', error.line, 'it opens a quotation mark that is not closed');
  return splitting
    .read(collected, { line: error.line + 1, width: columns.keys.length })
    .catch((next) => pastStrayQuotes(collected, next));
}

const inDoubt = () => new InputError('its new rows put the earlier ones in doubt');

/** Makes ready to read a table from end to end, on one assumption about each open choice. */
async function openTable(table: Recognised, options: TableOptions, assumed: Choices, revisions?: Revisions) {
  const { hints, names, qualifier, spareName, byPoint, timezone, storedInterval, spool } = options;
  const zone = timezone === null ? undefined : Zone.named(timezone);
  const now = Math.floor(Date.now() / MS_PER_MINUTE);
  const order = assumed.dateOrder ?? table.layout.dateOrder ?? 'mdy';
  const times = new TimeReader(order, zone, hints.dateFormat);
  times.recall(options.earlier?.dates ?? []);
  const volumes = new VolumeReader(assumed.decimal ?? 'point');
  const warnings = new Set<string>();
  const warn = (message: string) => void warnings.add(message);
  const isStored = (station: string) => storedInterval(station) !== undefined;
  const reader = await table.layout.open(table.columns, {
    times,
    hints,
    headerLine: table.headerLine,
    found: assumed,
    names,
    qualifier,
    spareName,
    byPoint,
    isDelimited: table.splitting.delimiter !== '',
    isStored,
    warn,
  });
  options.onOpen?.(reader);
  const horizon = now + (zone?.offsetAt(now) ?? 0) + AHEAD_OF_CLOCK;
  const rows = revisions ? revised(reader, revisions) : reader;
  return { collected: new RowCollector(table, rows, { times, volumes, horizon }, spool), warnings, warn };
}

/** What a pass shows of the choice that it got wrong, if it got one wrong. Each rests on those before it. */
async function reconsider(collected: RowCollector, assumed: Choices, hints: ReadHints, inheritance: Inheritance) {
  const { reader, values } = collected;
  const { times, volumes } = values;
  const dateOrder = hints.dateOrder ?? (await inheritance.dateOrder());
  if (dateOrder && dateOrder !== times.order) return { isSettled: false, choices: { ...assumed, dateOrder } };
  const found = reader.findings?.() ?? {};
  if (found.counters && `${found.counters}` !== `${reader.volumes.map(({ column }) => column)}`)
    return { isSettled: false, choices: { ...assumed, counters: found.counters } };
  const decimal = hints.decimal ?? (await inheritance.decimal());
  return {
    isSettled: !decimal || decimal === volumes.mark,
    choices: { ...found, dateOrder, decimal, decimalShown: volumes.shownMark },
  };
}

function odditiesOf({ values: { times }, cutShort, reader }: RowCollector, { station }: ReadHints, marks: string) {
  return [
    times.withSeconds > 0 &&
      marks !== 'within' &&
      `${counted(times.withSeconds, 'time has', 'times have')} seconds, which are dropped`,
    times.hasEpochsAsUtc &&
      "its times are seconds since 1970, and are taken as UTC; --timezone puts them on the stations' clock",
    cutShort.rows > 0 &&
      reader.volumes.length > 1 &&
      `${counted(cutShort.rows, 'row ends', 'rows end')} early (first on line ${cutShort.line}), and the missing volumes are blank`,
    station !== undefined &&
      !reader.isUnnamed &&
      `it names its own stations, so the name ${quoted(station)} does not apply`,
  ].filter((message) => typeof message === 'string');
}

/** Reads one table. A second pass is the price of a wrong assumption, and most files never pay it. */
export async function readTable(table: Recognised, options: TableOptions): Promise<TableCounts> {
  const { hints, earlier, storedInterval, history } = options;
  let revisions: Revisions | undefined;
  let assumed: Choices = earlier ?? { dateOrder: hints.dateOrder, decimal: hints.decimal };
  for (let pass = 1; ; pass++) {
    const { collected, warnings, warn } = await openTable(table, options, assumed, revisions);
    // In the wrong order of day and month, most rows may fail long before the end.
    const lines = await readRows(collected, options.tuning === undefined ? USUAL_TUNING : options.tuning)
      .catch((error) => (earlier ? pastStrayQuotes(collected, error) : Promise.reject(error)))
      .catch((error) => {
        const isHopeless = error instanceof InputError && error.rejects.length > 0;
        return isHopeless ? error : Promise.reject(error);
      });
    const inheritance = new Inheritance(collected, history);
    const given = { ...hints, decimal: hints.decimal ?? earlier?.decimal };
    const { isSettled, choices } = await reconsider(collected, assumed, given, inheritance);
    if (earlier && (!isSettled || choices.decimal !== earlier.decimal)) throw inDoubt();
    if (!isSettled && pass < 5) {
      assumed = { ...assumed, ...choices, timeMarks: undefined };
      continue;
    }
    if (lines instanceof InputError) throw lines;
    // The earlier rows have shown that the file is understood, so bad new ones are only rejected.
    if (!earlier) collected.refuseIfUnsound();
    if (!earlier && collected.readable === 0) throw new UnrecognisedInput(NO_COUNTS);
    if (earlier && collected.labels.ofParts.length > 0) throw inDoubt();
    collected.labels.check(collected.readable);

    collected.counts.seal();
    const step = collected.counts.stats.reduce((common, { step }) => gcd(common, step), earlier?.step ?? DAY);
    // Times between the earlier ones may show that the interval is finer than it seemed.
    const hangsOnGaps =
      collected.series.some(({ interval }) => typeof interval !== 'number') && hints.interval === undefined;
    if (earlier && hangsOnGaps && step < (earlier.step ?? DAY) && step < (earlier.interval ?? DAY)) throw inDoubt();
    const { roles, volumes } = collected.reader;
    const hasWholeDays = volumes.some(({ after }) => after > 0) && !(roles.time ?? roles['time of day'] ?? roles.hour);
    // A table that begins at 24:00 may only spell its first midnight so.
    const earliest = collected.counts.stats.reduce((min, { first }) => Math.min(min, first), MAX_TIME);
    const closes = choices.marksOpen === '24:00' && (earlier !== undefined || earliest % DAY !== 0);
    if (closes)
      warn('it has 24:00 and no 00:00, so each time is taken to close its interval; --time-marks start says otherwise');
    const shown = closes ? 'end' : await inheritance.timeMarks(choices);
    const written = shown ?? (hasWholeDays ? 'start' : (hints.timeMarks ?? 'start'));
    const sources = {
      interval: hints.interval,
      marks: written,
      isRevised: revisions !== undefined,
      storedInterval,
      history,
      earlier,
    };
    const intervals = intervalsOf(collected, sources, warn);
    if (!Array.isArray(intervals)) {
      [revisions, assumed] = [intervals, earlier ?? { ...assumed, ...choices, timeMarks: undefined }];
      continue;
    }
    const isWithin = shown === 'start' && choices.marksOpen && namesLastMinutes(collected, intervals);
    const marks = isWithin ? 'within' : written;
    if (earlier?.timeMarks && marks !== earlier.timeMarks) throw inDoubt();
    const { counts, values } = collected;
    const placing = { marks, zone: values.times.zone, intervals, offsets: counts.offsets, hasWholeDays };
    for (const oddity of odditiesOf(collected, hints, marks)) warn(oddity);
    const readings = settleVolumes(collected, intervals, options, warn);
    await checkContradictions({ collected, placing }, hints, warn);
    const [interval, another] = new Set([earlier?.interval, ...intervals].filter(Boolean));
    const inherited = [...inheritance.inherited, ...(earlier?.inherited?.filter((name) => name === 'decimal') ?? [])];
    const dates = values.times.evidence;
    const kept = { timeMarks: marks, step, dates, interval: another ? undefined : interval, inherited, readings };
    return {
      collected,
      placing,
      choices: { ...choices, ...kept, ...((closes || isWithin) && { marksOpen: undefined }) },
      lines,
      warnings,
    };
  }
}
