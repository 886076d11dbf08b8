import { BLANK } from '../../domain/day-counts.js';
import { NO_OFFSET } from '../../domain/offsets.js';
import { formatTime, MIN_TIME, type Minute } from '../../domain/time.js';
import { grouped, tidy } from '../../util/text.js';
import { ColumnReader } from '../breakdown/column-reader.js';
import { withBreakdownColumns } from '../breakdown/find-columns.js';
import { summedColumns } from '../breakdown/plan.js';
import { RowSums } from '../breakdown/row-sums.js';
import { VehicleSums } from '../breakdown/vehicle-sums.js';
import { countsRejected, InputError, type Reject } from '../errors.js';
import { field } from '../layouts/columns/columns.js';
import { findStatusColumns, invalidatedBy } from '../layouts/columns/status-columns.js';
import type { RowReader, Series, StatusColumn } from '../layouts/layout.js';
import type { Recognised } from '../layouts/recognise.js';
import { LIMITS } from '../limits.js';
import { isBlank, type Row, type RowSink } from '../tables/table.js';
import { IMPOSSIBLE_CODE } from '../values/no-count.js';
import type { TimeReader } from '../values/time.js';
import { isMissing, type VolumeReader } from '../values/volume.js';
import { Labels, minimumWidth, nonDataTest } from './non-data-rows.js';
import { checkStations, SortedCounts } from './sorted-counts.js';
import type { Spool } from './spool.js';

/** A volume that could not be read. Its time still helps to tell the interval. */
const REJECTED = BLANK - 1;

const MAX_REJECT_TEXT = 1000;
/** A handful of bad rows in a tiny file is not yet a sign that it was misunderstood. */
const MANY_REJECTS = 20;
/** Past so many, a file that has had more bad rows than good is given up without reading on. */
const REJECTS_PER_CHECK = 20_000;
/** A station has a few series at most: one for each study or interval length. */
const SERIES_A_STATION = 4;

interface CollectedSeries extends Series {
  /** The row of its latest count, which names and places the station; or a way to make it from less memory. */
  latestRow: Row | (() => Row);
  latest: Minute;
  readonly column: number;
}

interface ValueReaders {
  readonly times: TimeReader;
  readonly volumes: VolumeReader;
  /** Counts that begin later lie too far ahead of the clock. */
  readonly horizon: Minute;
}

/** The cells that were left blank for one reason, and the line of the first. */
export interface BlankedCells {
  cells: number;
  readonly line: number;
}

/** The parts of a row, for the scanner to cache. Those whose reading had a side effect, such as a warning, are left out. */
export interface AddedRow {
  readonly series: number;
  readonly start: Minute | undefined;
  /** Good until the next row. */
  readonly volumes: readonly number[] | undefined;
  /** Present if its one count was left blank for its status. */
  readonly blanked: BlankedCells | undefined;
}

/** Turns rows into counts, and accounts for every row that gives none. */
export class RowCollector implements RowSink {
  readonly reader: RowReader;
  readonly counts: SortedCounts;
  /** Present if classes or speeds stand in columns. */
  readonly columnReader: ColumnReader | undefined;
  /** Present if several rows make a count. They reach `counts` when that is sealed. */
  private readonly sums: RowSums | VehicleSums | undefined;
  readonly series: CollectedSeries[] = [];
  readonly rejects: Reject[] = [];
  readonly labels: Labels;
  /** The volume cells that hold a number or are blank. */
  readable = 0;
  readonly statusColumns: readonly StatusColumn[];
  /** The volume cells that held something and were left blank, by the reason. */
  readonly blanked = new Map<string, BlankedCells>();
  /** By volume column. */
  private readonly statusColumnsOf: readonly (readonly StatusColumn[])[];
  /** By channel. */
  private readonly firstColumns: number[] = [];
  /** A row needs at least this many fields. */
  readonly width: number;
  private readonly lastRow = { series: 0, start: 0, volumes: [0], isBlanked: false };
  private lastInvalid: BlankedCells | undefined;
  private readonly seriesByKey = new Map<string, number>();
  private readonly isNonData: ReturnType<typeof nonDataTest>;

  constructor(
    readonly table: Recognised,
    layoutReader: RowReader,
    readonly values: ValueReaders,
    spool: Spool,
  ) {
    const reader = withBreakdownColumns(table.columns, layoutReader);
    const { breakdown } = reader;
    this.reader = reader;
    // A line that has lost its last classes would give too low a sum.
    const summed =
      breakdown?.form === 'columns' && table.splitting.delimiter ? breakdown.all.flatMap(summedColumns) : [];
    this.width = minimumWidth(table, reader, summed);
    this.statusColumns = findStatusColumns(table.columns, reader);
    this.statusColumnsOf = reader.volumes.map(({ column }) =>
      this.statusColumns.filter(({ volumes }) => volumes?.includes(column) ?? true),
    );
    for (const { channel, column } of reader.volumes) this.firstColumns[channel] ??= column;
    this.counts = new SortedCounts(spool, () => this.sums?.pushTo(this.counts));
    if (breakdown?.form === 'columns')
      this.columnReader = new ColumnReader(breakdown, table.columns.keys.length, this.counts, values.volumes);
    else if (breakdown?.vehicleMinutes)
      this.sums = new VehicleSums(breakdown, table.columns, this.series, values.times.zone);
    else if (breakdown) this.sums = new RowSums(breakdown, table.columns);
    this.labels = new Labels(reader.roles);
    this.isNonData = nonDataTest(table, reader, this.width);
  }

  add(row: Row, line: number): boolean {
    const reason = this.addCounts(row, line);
    if (reason === undefined) return true;
    const isRejected = !this.isNonData(row, line, this.rejects.length > 0);
    this.labels.note(row, line, this.readable, isRejected);
    if (isRejected) this.rejectRow(this.textOf(row), line, reason);
    return false;
  }

  addAndDescribe(row: Row, line: number): AddedRow | undefined {
    const { values, rejects } = this;
    const [seconds, rounded, rejected] = [values.times.withSeconds, values.volumes.rounded, rejects.length];
    if (!this.add(row, line) || rejects.length > rejected) return undefined;
    const { series, start, volumes, isBlanked } = this.lastRow;
    const blanked = volumes.length === 1 ? this.lastInvalid : undefined;
    if (isBlanked && !blanked) return undefined;
    return {
      series,
      start: values.times.withSeconds === seconds ? start : undefined,
      volumes: values.volumes.rounded === rounded && !isBlanked ? volumes : undefined,
      blanked,
    };
  }

  rejectRow(text: string, line: number, reason: string, counts = this.reader.volumes.length): void {
    const { length } = this.rejects;
    const kept = length < REJECTS_PER_CHECK ? MAX_REJECT_TEXT : MAX_REJECT_TEXT / 5;
    // Through a buffer, because a slice would keep all of a long text in memory.
    const shortened = text.length > kept ? Buffer.from(text.slice(0, kept)).toString() : text;
    this.rejects.push({ line, counts, reason, text: shortened });
    if (length > 0 && length % REJECTS_PER_CHECK === 0) this.checkRejectRate();
    if (length === LIMITS.rejectedRows) throw this.rejectsError(`more than ${grouped(length)} of its rows cannot`);
  }

  /** A file that is mostly bad rows has been misunderstood, and its good-looking rows cannot be trusted. */
  checkRejectRate(): void {
    const { rejects, readable } = this;
    const rejected = countsRejected(rejects);
    if (rejects.length === 0 || (readable > 0 && (rejected <= readable || rejects.length < MANY_REJECTS))) return;
    if (readable === 0) throw this.rejectsError('none of its counts can');
    throw this.rejectsError(`${grouped(rejected)} of its ${grouped(rejected + readable)} counts cannot`);
  }

  private rejectsError(share: string): InputError {
    const { line } = this.rejects[0]!;
    // A refusal names no flag that has not been tried.
    const reason = this.rejects[0]!.reason.replace(/, or give --.*/, '');
    return new InputError(
      `${share} be read (line ${line}: ${reason}); fix them, or check the columns with inspect`,
      this.rejects.slice(0, REJECTS_PER_CHECK),
    );
  }

  /** Returns the reason if the whole row is unusable. */
  private addCounts(row: Row, line: number): string | undefined {
    const { reader, values, lastRow } = this;
    const error = this.widthError(row);
    if (error !== undefined) reader.skipRow?.(row);
    const start = error ?? reader.start(row, line);
    if (typeof start === 'string') return start;
    const series = this.seriesOf(row, start, line);
    if (typeof series === 'string') return series;
    const offset = values.times.offset ?? NO_OFFSET;

    lastRow.isBlanked = false;
    this.lastInvalid = undefined;
    let index = 0;
    for (const { column, after, channel } of reader.volumes) {
      const isAhead = start + after > values.horizon;
      const volume = isAhead
        ? `${formatTime(start + after)} is more than two days ahead of the clock`
        : this.countOf(row, index, line);
      if (typeof volume === 'string') {
        const where =
          reader.volumes.length > 1 ? `column ${tidy(this.table.columns.heading(column)) || column + 1}: ` : '';
        this.rejectRow(this.textOf(row), line, where + volume, 1);
      } else this.readable++;
      const count = typeof volume === 'string' ? REJECTED : volume;
      lastRow.volumes[index++] = count;
      if (isAhead) continue;
      // An empty part adds nothing to a sum, and one that is invalid spoils it.
      const part = count === BLANK && lastRow.isBlanked ? REJECTED : count;
      if (this.sums) this.sums.add(row, series + channel, start + after, part, line, offset);
      else this.counts.push(series + channel, start + after, count, line, offset);
    }
    lastRow.series = series;
    lastRow.start = start;
    return undefined;
  }

  /** One of a row's volumes, by its index. */
  private countOf(row: Row, index: number, line: number): number | string {
    const text = field(row, this.reader.volumes[index]!.column);
    const status = invalidatedBy(row, this.statusColumnsOf[index]!);
    if (status) return this.volumeOf(text, status, line);
    if (this.sums instanceof VehicleSums) return 1;
    if (this.columnReader) return this.columnReader.read(row, index, line, () => this.volumeOf(text, undefined, line));
    return this.volumeOf(text, undefined, line);
  }

  private volumeOf(text: string, status: StatusColumn | undefined, line: number): number | string {
    if (!status) {
      const volume = this.values.volumes.read(text, line);
      if (typeof volume === 'number' || !IMPOSSIBLE_CODE.test(text)) return volume;
    }
    this.lastRow.isBlanked = true;
    if (isMissing(text)) return BLANK;
    const reason = status
      ? `marked as invalid or not observed in column ${this.table.columns.describe(status.column)}`
      : `${text.trim()}, a code for no count`;
    const tally = this.blanked.get(reason) ?? { cells: 0, line };
    tally.cells++;
    this.blanked.set(reason, tally);
    if (status) this.lastInvalid = tally;
    return BLANK;
  }

  private widthError(row: Row): string | undefined {
    const { length } = this.table.columns.keys;
    if (row.length < this.width) return `the row has only ${row.length} of the header's ${length} fields`;
    if (row.length > length && !row.slice(length).every(isBlank))
      return `the row has ${row.length} fields and the header ${length}; put quotes round any value that holds the delimiter`;
    return undefined;
  }

  private seriesOf(row: Row, start: Minute, line: number): number | string {
    const key = this.reader.seriesKey(row, start, line);
    let number = this.seriesByKey.get(key);
    if (number === undefined) {
      const all = this.reader.series(row, start, line);
      if (typeof all === 'string') return all;
      number = this.series.length;
      checkStations(number / SERIES_A_STATION);
      for (const [channel, { station, interval }] of all.entries()) {
        this.counts.addSeries(station.id);
        this.series.push({ station, interval, latestRow: row, latest: MIN_TIME, column: this.firstColumns[channel]! });
      }
      this.seriesByKey.set(key, number);
    }
    const series = this.series[number]!;
    if (start >= series.latest && start <= this.values.horizon) {
      series.latest = start;
      series.latestRow = row;
    }
    return number;
  }

  private textOf(row: Row): string {
    return row.join(this.table.splitting.delimiter || ',');
  }
}
