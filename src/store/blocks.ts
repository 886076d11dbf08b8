import { BLANK, cellStart, cellsBefore, type DayCounts, type DayGrid, emptyDay, spanOf } from '../domain/day-counts.js';
import { NO_OFFSET, type OffsetDay, type Offsets, offsetOf } from '../domain/offsets.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { FileSpan } from './ledger.js';
import type { Sql } from './sql.js';
import { VarintReader, VarintWriter } from './varint.js';

/** One file's counts for one station-day. */
interface Layer extends DayCounts {
  readonly file: number;
}

const ANY_RANK = Number.MAX_SAFE_INTEGER;
/** A station's blocks from the files that were accepted before a rank. */
const ACCEPTED = 'blocks b CROSS JOIN files f ON f.id = b.file WHERE b.station = ? AND f.rank < ?';

const writer = new VarintWriter();

/** The day's start and interval, its first filled cell and the cell past its last, then those cells. */
function encode({ start, minutes, volumes }: DayCounts): Buffer {
  let [from, until] = [0, volumes.length];
  while (volumes[from] === BLANK) from++;
  while (volumes[until - 1] === BLANK) until--;
  writer.reserve(4 + until - from).write(start - MIN_TIME);
  writer.write(minutes);
  writer.write(from);
  writer.write(until);
  writer.writeCells(volumes, from, until);
  return writer.finish();
}

/** Blocks end to end, those of one day together. Each lies over the one before it. */
function decode(blocks: Buffer): DayCounts[] {
  const days: DayCounts[] = [];
  let day: DayCounts | undefined;
  for (const reader = new VarintReader(blocks); reader.hasMore; ) {
    const start = (reader.read() + MIN_TIME) | 0;
    const minutes = reader.read();
    if (day?.start !== start || day.minutes !== minutes) {
      day = emptyDay({ start, minutes });
      days.push(day);
    }
    reader.readCells(day.volumes, reader.read(), reader.read());
  }
  return days;
}

/** Null for none, a number where all of a day's counts have the same, else JSON: each cell at which it changes, and to what. */
type StoredOffsets = number | string | null;

function encodeOffsets({ volumes }: DayCounts, offsets: Offsets): StoredOffsets {
  if (typeof offsets === 'number') return offsets === NO_OFFSET ? null : offsets;
  const runs: [cell: number, offset: number][] = [];
  for (const [cell, offset] of offsets.entries())
    if (volumes[cell] !== BLANK && offset !== runs.at(-1)?.[1]) runs.push([cell, offset]);
  if (runs.length > 1) return JSON.stringify(runs);
  return runs[0]![1] === NO_OFFSET ? null : runs[0]![1];
}

interface BlockRow {
  readonly volumes: Buffer;
  readonly offsets: StoredOffsets;
}

function withOffsets({ volumes, offsets: stored }: BlockRow): OffsetDay {
  const day = decode(volumes)[0]!;
  if (typeof stored !== 'string') return { ...day, offsets: stored ?? NO_OFFSET };
  const offsets = new Int16Array(day.volumes.length);
  for (const [cell, offset] of JSON.parse(stored) as [number, number][]) offsets.fill(offset, cell);
  return { ...day, offsets };
}

/** The counts, as one block for each station, day and file. A later file's block overlays an earlier one's. */
export class Blocks {
  constructor(private readonly sql: Sql) {}

  add(station: number, file: number, day: DayCounts, offsets: Offsets): void {
    this.sql.run(
      'INSERT INTO blocks VALUES (?, ?, ?, ?, ?, ?)',
      station,
      day.start,
      day.minutes,
      file,
      encode(day),
      encodeOffsets(day, offsets),
    );
  }

  remove(station: number, file: number, { start, minutes }: DayGrid): void {
    this.sql.run(
      'DELETE FROM blocks WHERE (station, start, minutes, file) = (?, ?, ?, ?)',
      station,
      start,
      minutes,
      file,
    );
  }

  /** For an entry that stands for a stream, and so gets the same day again and again. */
  put(station: number, file: number, day: DayCounts): void {
    const { start, minutes } = day;
    this.sql.run(
      'INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?, ?, NULL)',
      station,
      start,
      minutes,
      file,
      encode(day),
    );
  }

  /**
   * The winning volumes of each day that begins in `[from, until)`, in time order. Only accepted files are seen,
   * and the pending ones of `run` if it is given.
   */
  days(station: number, from: Minute, until: Minute, run: string | null = null): DayCounts[] {
    // Handing a row to JavaScript costs ten times what SQLite takes to join it to the last. The cast keeps every byte.
    const blocks = this.sql.value<Buffer | null>(
      `SELECT CAST(group_concat(volumes, '') AS BLOB) FROM (
         SELECT b.volumes FROM blocks b CROSS JOIN files f ON f.id = b.file
         WHERE b.station = ? AND b.start >= ? AND b.start < ? AND (f.rank IS NOT NULL OR f.run = ?)
         ORDER BY b.start, b.minutes, f.rank NULLS LAST, f.id)`,
      station,
      from,
      until,
      run,
    );
    return blocks ? decode(blocks) : [];
  }

  /** What some files hold for a station between two of its counts, whether or not it won. */
  layers(station: number, first: Minute, last: Minute, files: readonly number[]): Layer[] {
    return this.sql
      .all<{ file: number; volumes: Buffer }>(
        `SELECT file, volumes FROM blocks
         WHERE station = ? AND start >= ? AND start <= ? AND +file IN (SELECT value FROM json_each(?))`,
        station,
        dayStart(first),
        last,
        JSON.stringify(files),
      )
      .map((row) => ({ ...decode(row.volumes)[0]!, file: row.file }));
  }

  /** All of a station's blocks, each file's in time order. */
  byFile(station: number): Map<number, OffsetDay[]> {
    const files = new Map<number, OffsetDay[]>();
    const select = 'SELECT file, volumes, offsets FROM blocks WHERE station = ? ORDER BY start, minutes';
    for (const row of this.sql.all<BlockRow & { file: number }>(select, station))
      files.get(row.file)?.push(withOffsets(row)) ?? files.set(row.file, [withOffsets(row)]);
    return files;
  }

  hasOffsets(): boolean {
    return (
      this.sql.get('SELECT 1 FROM blocks INDEXED BY blocks_offsets WHERE offsets IS NOT NULL LIMIT 1') !== undefined
    );
  }

  /** Whether a station has counts that are known to have come without an offset. */
  hasWallClockTimes(station: number): boolean {
    const select = `SELECT 1 FROM ${ACCEPTED} AND b.offsets IS NULL AND NOT f.offsets_unknown LIMIT 1`;
    return this.sql.get(select, station, ANY_RANK) !== undefined;
  }

  /** A station's latest block with each offset. */
  latestByOffset(station: number): OffsetDay[] {
    const next = (after: StoredOffsets) =>
      this.sql.get<BlockRow>(
        `SELECT b.volumes, b.offsets FROM ${ACCEPTED} AND b.offsets > ? ORDER BY b.offsets, b.start DESC LIMIT 1`,
        station,
        ANY_RANK,
        after,
      );
    const days: OffsetDay[] = [];
    for (let row = next(NO_OFFSET); row; row = next(row.offsets)) days.push(withOffsets(row));
    return days;
  }

  /** The offsets of the winning volumes on a day's grid, as `days` sees them. Undefined if none can differ from the day's own. */
  otherOffsets(
    station: number,
    { start, minutes, volumes, offsets: own }: OffsetDay,
    run: string,
  ): Offsets | undefined {
    const where = 'b.station = :station AND b.start = :start AND b.minutes = :minutes';
    const grid = { station, start, minutes };
    const other = `SELECT 1 FROM blocks b WHERE ${where} AND +b.offsets <> :own`;
    if (typeof own === 'number' && !this.sql.get(other, { ...grid, own })) return undefined;
    const rows = this.sql.all<BlockRow>(
      `SELECT b.volumes, b.offsets FROM blocks b CROSS JOIN files f ON f.id = b.file
       WHERE ${where} AND (f.rank IS NOT NULL OR f.run = :run) ORDER BY f.rank NULLS LAST, f.id`,
      { ...grid, run },
    );
    const offsets = new Int16Array(volumes.length).fill(NO_OFFSET);
    for (const layer of rows.map(withOffsets))
      for (const [cell, volume] of layer.volumes.entries())
        if (volume !== BLANK) offsets[cell] = offsetOf(layer.offsets, cell);
    return offsets;
  }

  /** The start of a station's first count at or after a time, among the files of lower rank than one. */
  firstCountFrom(station: number, time: Minute, rank = ANY_RANK): Minute | undefined {
    const firstOn = (date: Minute) =>
      this.onDate(station, date, rank).reduce((first, day) => {
        const from = cellsBefore(day, time);
        const cell = day.volumes.findIndex((volume, at) => at >= from && volume !== BLANK);
        return cell < 0 ? first : Math.min(first, cellStart(day, cell));
      }, MAX_TIME);
    const sameDay = firstOn(dayStart(time));
    if (sameDay < MAX_TIME) return sameDay;
    const next = this.sql.value<Minute>(
      `SELECT b.start FROM ${ACCEPTED} AND b.start >= ? ORDER BY b.start LIMIT 1`,
      station,
      rank,
      dayStart(time) + DAY,
    );
    return next === undefined ? undefined : firstOn(dayStart(next));
  }

  /** The start of its last count, among the same. */
  lastCount(station: number, rank = ANY_RANK): Minute | undefined {
    const start = this.sql.value<Minute>(
      `SELECT b.start FROM ${ACCEPTED} ORDER BY b.start DESC LIMIT 1`,
      station,
      rank,
    );
    if (start === undefined) return undefined;
    return this.onDate(station, dayStart(start), rank).reduce(
      (last, day) => Math.max(last, spanOf(day)?.last ?? last),
      MIN_TIME,
    );
  }

  /** The start of each day on which a station has counts, in time order. */
  starts(station: number): Minute[] {
    return this.sql.column(`SELECT DISTINCT b.start FROM ${ACCEPTED} ORDER BY b.start`, station, ANY_RANK);
  }

  /** The first file to be accepted that still has counts at a station. */
  firstFile(station: number): number | undefined {
    return this.sql.value<number>(`SELECT f.id FROM ${ACCEPTED} ORDER BY f.rank LIMIT 1`, station, ANY_RANK);
  }

  private onDate(station: number, date: Minute, rank: number): DayCounts[] {
    return this.sql
      .column<Buffer>(
        `SELECT b.volumes FROM ${ACCEPTED} AND b.start >= ? AND b.start < ?`,
        station,
        rank,
        date,
        date + DAY,
      )
      .flatMap(decode);
  }

  latestInterval(stationId: string): number | undefined {
    return this.sql.value<number>(
      `SELECT b.minutes FROM stations s CROSS JOIN blocks b ON b.station = s.key CROSS JOIN files f ON f.id = b.file
       WHERE s.id = ? AND f.rank IS NOT NULL ORDER BY b.start DESC, f.rank DESC LIMIT 1`,
      stationId,
    );
  }

  /**
   * Drops the blocks that `file` holds unchanged from an earlier reading of its bytes, so that reading again takes no room.
   * Instants stay, since a change of zone works out each entry's span and cut-offs from its own blocks.
   */
  dropSuperseded(file: number): void {
    const earlier = this.sql.value<number>(
      `SELECT earlier.id FROM files now CROSS JOIN files earlier INDEXED BY files_sha256 ON earlier.sha256 = now.sha256
       WHERE now.id = ? AND earlier.path = now.path AND earlier.rank < now.rank AND earlier.root IS NULL
       ORDER BY earlier.rank DESC LIMIT 1`,
      file,
    );
    if (earlier === undefined) return;
    this.sql.run(
      `DELETE FROM blocks WHERE (station, start, minutes, file) IN (
         SELECT old.station, old.start, old.minutes, old.file FROM file_stations s
         CROSS JOIN blocks old ON old.station = s.station AND old.start BETWEEN s.first - ${DAY} AND s.last AND old.file = s.file
         CROSS JOIN blocks new ON (new.station, new.start, new.minutes, new.file) = (old.station, old.start, old.minutes, ?)
         WHERE s.file = ? AND new.volumes = old.volumes AND old.offsets IS NULL)`,
      file,
      earlier,
    );
  }

  discard(file: number, { station, first, last }: FileSpan): void {
    this.sql.run(
      'DELETE FROM blocks WHERE station = ? AND start BETWEEN ? AND ? AND file = ?',
      station,
      dayStart(first),
      last,
      file,
    );
  }
}
