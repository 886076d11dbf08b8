import type { DayBreakdown, SpeedUnit } from '../domain/breakdown.js';
import { BLANK, cellStart, cellsBefore, type DayCounts, type DayGrid, overlay, spanOf } from '../domain/day-counts.js';
import { NO_OFFSET, type OffsetDay, type Offsets, offsetOf } from '../domain/offsets.js';
import { overlayBreakdowns, type WithBreakdowns } from '../domain/overlay-breakdowns.js';
import { type Interval, lastBeforeStrays } from '../domain/strays.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { Dialect, Reading, Readings } from '../formats/dialect.js';
import type { StoredVolumes } from '../formats/history.js';
import { maxOf, sumBy } from '../util/aggregate.js';
import { newInt32s } from '../util/array-pool.js';
import { StationCache } from './cache.js';
import { encodeBreakdowns } from './encoding/breakdowns.js';
import {
  type BlockRow,
  type BreakdownRow,
  decodeBlocks,
  encodeBlock,
  encodeOffsets,
  type StoredOffsets,
  withBreakdowns,
  withOffsets,
} from './encoding/codecs.js';
import type { FileSpan } from './files/types.js';
import { IN_LIST, type Sql } from './sql.js';
import type { StationQueries } from './stations.js';

const ANY_RANK = Number.MAX_SAFE_INTEGER;
const BLOCKS = 'blocks b CROSS JOIN files f ON f.id = b.file';
const IS_VISIBLE = '(f.rank IS NOT NULL OR f.run = ?)';
/** A station's blocks from the files that were accepted before a rank. */
const BLOCKS_BELOW_RANK = `${BLOCKS} WHERE b.station = ? AND f.rank < ?`;

/** A station's blocks from accepted files, and from the pending ones of a session. */
const VISIBLE_BLOCKS = `${BLOCKS} WHERE b.station = ? AND ${IS_VISIBLE}`;

const WITH_BREAKDOWNS = 'blocks INDEXED BY blocks_breakdowns WHERE breakdowns IS NOT NULL';

const BLOCKS_BY_ID =
  'stations s CROSS JOIN blocks b ON b.station = s.key CROSS JOIN files f ON f.id = b.file WHERE s.id = ?';

const MAX_STATIONS = 4;
const MAX_FILES = 6;

const HAS_READINGS = `instr(f.dialect, '"readings":[') > 0`;

/** All of a station's accepted counts from a date on. */
interface LatestDays {
  readonly from: Minute;
  readonly days: readonly DayCounts[];
}

/** Detection asks for today, and the test for strays for the day before too. */
const LATEST_DAYS = 2;

const copyOf = ({ start, minutes, volumes }: DayCounts): DayCounts => {
  const copy = newInt32s(volumes.length);
  copy.set(volumes);
  return { start, minutes, volumes: copy };
};

const withUnit = (day: DayBreakdown, unit: SpeedUnit): DayBreakdown =>
  day.scheme.kind !== 'classes' && day.scheme.unit === null ? { ...day, scheme: { ...day.scheme, unit } } : day;

const SELECT_DAYS = `SELECT CAST(group_concat(volumes, '') AS BLOB) FROM (
  SELECT b.volumes FROM ${VISIBLE_BLOCKS} AND b.start >= ? AND b.start < ?
  ORDER BY b.start, b.minutes, f.rank NULLS LAST, f.id)`;

/** SQLite compiles a statement again for each value of a bare `LIMIT ?`. */
const SELECT_STARTS = `SELECT DISTINCT b.start FROM ${VISIBLE_BLOCKS}`;
const STARTS_BEFORE = `${SELECT_STARTS} AND b.start <= ? ORDER BY b.start DESC LIMIT +?`;
const STARTS_AFTER = `${SELECT_STARTS} AND b.start > ? ORDER BY b.start LIMIT +?`;

/** The counts, as one block for each station, day and file. A later file's block overlays an earlier one's. */
export class CountQueries {
  /** A live feed adds a block for each file, so late in the day these would take a hundred rows to read. */
  protected readonly latestDays: StationCache<LatestDays>;
  /** By station, the files whose blocks this connection has added and not accepted. */
  protected readonly staged = new Map<number, Set<number>>();

  constructor(
    protected readonly sql: Sql,
    private readonly stations: StationQueries,
  ) {
    const bytesOf = ({ days }: LatestDays) => sumBy(days, ({ volumes }) => 300 + volumes.byteLength) + 100;
    this.latestDays = sql.addCache(new StationCache(sql.db, 32, bytesOf));
  }

  private cached(station: number, session: string | null): LatestDays | undefined {
    return session !== null && this.staged.has(station) ? undefined : this.latestDays.get(station);
  }

  /**
   * The winning volumes of each day that begins in `[from, until)`, in time order. Only accepted files are seen,
   * and the pending ones of `session` if it is given.
   */
  days(station: number, from: Minute, until: Minute, session: string | null = null): DayCounts[] {
    const latest = this.cached(station, session);
    if (latest && from >= latest.from)
      return latest.days.filter(({ start }) => start >= from && start < until).map(copyOf);
    // Handing a row to JavaScript costs ten times what SQLite takes to join it to the last. The cast keeps every byte.
    const blocks = this.sql.value<Buffer | null>(SELECT_DAYS, station, session, from, until);
    return blocks ? decodeBlocks(blocks) : [];
  }

  /** Whether any block has classes or speeds: of one station, or of any. */
  hasBreakdowns(station?: number): boolean {
    const select = `SELECT 1 FROM ${WITH_BREAKDOWNS}`;
    return station === undefined ? this.sql.has(select) : this.sql.has(`${select} AND station = ?`, station);
  }

  /** As `days`, for those alone that have had classes or speeds. */
  daysWithBreakdowns(station: number, from: Minute, until: Minute): WithBreakdowns<DayCounts>[] {
    const rows = this.sql.all<BreakdownRow>(
      `SELECT b.volumes, b.breakdowns FROM ${BLOCKS} WHERE b.station = :station AND f.rank IS NOT NULL
         AND b.start IN (SELECT start FROM ${WITH_BREAKDOWNS} AND station = :station AND start >= :from AND start < :until)
       ORDER BY b.start, b.minutes, f.rank`,
      { station, from, until },
    );
    return overlayBreakdowns(rows.map(withBreakdowns));
  }

  /** The winning classes and speeds of each day that begins in `[from, until)`, in time order. */
  breakdowns(station: number, from: Minute, until: Minute): DayBreakdown[] {
    const all = this.daysWithBreakdowns(station, from, until).flatMap(({ breakdowns }) => breakdowns ?? []);
    const select = "SELECT value FROM settings WHERE name = 'speedUnit'";
    const unit = all.length === 0 ? undefined : this.sql.json<SpeedUnit | null>(select);
    return unit ? all.map((day) => withUnit(day, unit)) : all;
  }

  daysById(id: string, from: Minute, until: Minute, session: string | null = null): DayCounts[] {
    const key = this.stations.keyIfKnown(id);
    return key === undefined ? [] : this.days(key, from, until, session);
  }

  /** What some files hold for a station between two of its counts, whether or not it won. */
  layers(station: number, first: Minute, last: Minute, files: readonly number[]) {
    const select = `SELECT file, volumes, breakdowns FROM blocks WHERE station = ? AND start BETWEEN ? AND ? AND +file ${IN_LIST}`;
    return this.sql
      .all<BreakdownRow & { file: number }>(select, station, dayStart(first), last, JSON.stringify(files))
      .map((row) => ({ ...withBreakdowns(row), file: row.file }));
  }

  /** All of a station's blocks, each file's in time order. */
  byFile(station: number): Map<number, WithBreakdowns<OffsetDay>[]> {
    const files = new Map<number, WithBreakdowns<OffsetDay>[]>();
    const select = 'SELECT file, volumes, offsets, breakdowns FROM blocks WHERE station = ? ORDER BY start, minutes';
    for (const row of this.sql.all<BlockRow & { file: number }>(select, station))
      files.get(row.file)?.push(withOffsets(row)) ?? files.set(row.file, [withOffsets(row)]);
    return files;
  }

  /** Whether a station has counts in at least so many different weeks before a time. */
  hasWeeksBefore(station: number, until: Minute, weeks: number): boolean {
    const select = `SELECT DISTINCT b.start / ${7 * DAY} FROM ${BLOCKS_BELOW_RANK} AND b.start < ? LIMIT 1 OFFSET ?`;
    return this.sql.has(select, station, ANY_RANK, until, weeks - 1);
  }

  hasOffsets(): boolean {
    return this.sql.has('SELECT 1 FROM blocks INDEXED BY blocks_offsets WHERE offsets IS NOT NULL');
  }

  /** Whether a station has counts that are known to have come without an offset. */
  hasWallClockTimes(station: number): boolean {
    const select = `SELECT 1 FROM ${BLOCKS_BELOW_RANK} AND b.offsets IS NULL AND NOT f.offsets_unknown LIMIT 1`;
    return this.sql.has(select, station, ANY_RANK);
  }

  /** A station's latest block with each offset. */
  latestByOffset(station: number): OffsetDay[] {
    const select = `SELECT b.volumes, b.offsets FROM ${BLOCKS_BELOW_RANK} AND b.offsets > ? ORDER BY b.offsets, b.start DESC LIMIT 1`;
    const next = (after: StoredOffsets) => this.sql.get<BlockRow>(select, station, ANY_RANK, after);
    const days: OffsetDay[] = [];
    for (let row = next(NO_OFFSET); row; row = next(row.offsets)) days.push(withOffsets(row));
    return days;
  }

  /** The offsets of the winning volumes on a day's grid, as `days` sees them. Undefined if none can differ from the day's own. */
  otherOffsets(station: number, day: OffsetDay, session: string): Offsets | undefined {
    const { start, minutes, volumes, offsets: own } = day;
    const where = 'b.station = :station AND b.start = :start AND b.minutes = :minutes';
    const grid = { station, start, minutes };
    const other = `SELECT 1 FROM blocks b WHERE ${where} AND +b.offsets <> :own`;
    if (typeof own === 'number' && !this.sql.has(other, { ...grid, own })) return undefined;
    const rows = this.sql.all<BlockRow>(
      `SELECT b.volumes, b.offsets FROM ${BLOCKS}
       WHERE ${where} AND (f.rank IS NOT NULL OR f.run = :run) ORDER BY f.rank NULLS LAST, f.id`,
      { ...grid, run: session },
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
    const select = `SELECT b.start FROM ${BLOCKS_BELOW_RANK} AND b.start >= ? ORDER BY b.start LIMIT 1`;
    const next = this.sql.value<Minute>(select, station, rank, dayStart(time) + DAY);
    return next === undefined ? undefined : firstOn(dayStart(next));
  }

  /** The start of its last count, among the same. */
  lastCount(station: number, rank = ANY_RANK): Minute | undefined {
    const select = `SELECT b.start FROM ${BLOCKS_BELOW_RANK} ORDER BY b.start DESC LIMIT 1`;
    const start = this.sql.value<Minute>(select, station, rank);
    if (start === undefined) return undefined;
    return maxOf(this.onDate(station, dayStart(start), rank).map((day) => spanOf(day)?.last ?? MIN_TIME));
  }

  /** The start of each day on which a station has counts, in time order. */
  starts(station: number): Minute[] {
    return this.sql.column(`SELECT DISTINCT b.start FROM ${BLOCKS_BELOW_RANK} ORDER BY b.start`, station, ANY_RANK);
  }

  /** The first file to be accepted that still has counts at a station. */
  firstFile(station: number): number | undefined {
    return this.sql.value(`SELECT f.id FROM ${BLOCKS_BELOW_RANK} ORDER BY f.rank LIMIT 1`, station, ANY_RANK);
  }

  private onDate(station: number, date: Minute, rank: number): DayCounts[] {
    const select = `SELECT b.volumes FROM ${BLOCKS_BELOW_RANK} AND b.start >= ? AND b.start < ?`;
    return this.sql.column<Buffer>(select, station, rank, date, date + DAY).flatMap(decodeBlocks);
  }

  latestInterval(stationId: string): number | undefined {
    return this.sql.value(
      `SELECT b.minutes FROM ${BLOCKS_BY_ID} AND f.rank IS NOT NULL ORDER BY b.start DESC, f.rank DESC LIMIT 1`,
      stationId,
    );
  }

  /** A number of its days with counts up to a time, or where it has none, from that time on. */
  daysNear(station: number, time: Minute, days: number, session: string | null): DayCounts[] {
    const starts = (select: string) => this.sql.column<Minute>(select, station, session, time, days);
    const known = new Set(this.cached(station, session)?.days.flatMap(({ start }) => (start <= time ? start : [])));
    const before = known.size >= days ? [...known].slice(-days) : starts(STARTS_BEFORE);
    const found = before.length > 0 || time === MAX_TIME ? before : starts(STARTS_AFTER);
    return found.length === 0 ? [] : this.days(station, Math.min(...found), Math.max(...found) + 1, session);
  }

  /** If its counts end in strays, the last count before those. */
  lastBeforeStrays(station: number, session: string | null = null): Interval | undefined {
    return lastBeforeStrays((days) => this.daysNear(station, MAX_TIME, days, session));
  }

  /** The same, as it was when the file of some rank had been accepted. */
  lastBeforeStraysAt(station: number, rank: number): Interval | undefined {
    return lastBeforeStrays((days) => {
      const latest = `SELECT DISTINCT b.start FROM ${BLOCKS_BELOW_RANK} ORDER BY b.start DESC LIMIT +?`;
      const from = dayStart(this.sql.column<Minute>(latest, station, rank + 1, days).at(-1) ?? MIN_TIME);
      const filesFrom = `SELECT DISTINCT f.id FROM ${BLOCKS_BELOW_RANK} AND b.start >= ?`;
      const files = this.sql.column<number>(filesFrom, station, rank + 1, from);
      return overlay(this.layers(station, from, MAX_TIME, files));
    });
  }

  /** The start of the latest count at any station, strays aside. */
  latest(): Minute {
    for (let latest = MIN_TIME, passed = 0; ; ) {
      const select = 'SELECT key, last FROM stations WHERE last > ? ORDER BY last DESC, key LIMIT ? OFFSET ?';
      const next = this.sql.all<{ key: number; last: Minute }>(select, latest, passed + 1, passed);
      for (const { key, last } of next) {
        const real = this.lastBeforeStrays(key);
        latest = Math.max(latest, real?.start ?? last);
        if (!real) return latest;
        passed++;
      }
      if (next.length === 0) return latest;
    }
  }

  /** How its files were read, that with the latest counts first. */
  *dialects(station: number, session: string | null): Generator<Dialect> {
    const seen = new Set<number>();
    const query = `SELECT f.id, f.dialect FROM ${VISIBLE_BLOCKS} ORDER BY b.start DESC`;
    for (const { id, dialect } of this.sql.each<{ id: number; dialect: string | null }>(query, station, session))
      if (!seen.has(id)) {
        seen.add(id);
        yield* JSON.parse(dialect ?? '[]') as Dialect[];
      }
  }

  /** A few of the stations at a site. */
  stationsAt(site: string, session: string | null): string[] {
    return this.sql.column(
      `SELECT id FROM stations s WHERE id >= :site AND id < :site || '.' AND (site = :site OR id = :site)
       AND EXISTS (SELECT 1 FROM ${BLOCKS}
         WHERE b.station = s.key AND (f.rank IS NOT NULL OR f.run = :run)) LIMIT ${MAX_STATIONS}`,
      { site, run: session },
    );
  }

  /** The tables whose counts lie nearest to a time, the latest first. With `site`, of a file's tables only that site's. */
  sourcesNear(station: string, site: string | undefined, time: Minute, session: string | null) {
    const blocks = (side: string) =>
      `SELECT * FROM (SELECT b.file, b.start FROM ${BLOCKS}
         WHERE b.station = (SELECT key FROM stations WHERE id = :station) AND (f.rank IS NOT NULL OR f.run = :run) AND ${side})`;
    return this.sql.all<{ path: string; part: string; title: string | null; first: Minute; last: Minute }>(
      `SELECT f.path, coalesce(d.value ->> 'part', '') AS part, d.value ->> 'title' AS title,
         coalesce(s.first, near.start) AS first, coalesce(s.last, near.start + ${DAY - 1}) AS last
       FROM (SELECT file, max(start) AS start FROM (
           ${blocks(`b.start <= :time ORDER BY b.start DESC, b.file DESC LIMIT ${MAX_FILES}`)} UNION ALL
           ${blocks('b.start > :time ORDER BY b.start LIMIT 1')}) GROUP BY file) near
       CROSS JOIN files f ON f.id = near.file
       LEFT JOIN file_stations s ON s.file = f.id AND s.station = (SELECT key FROM stations WHERE id = :station)
       LEFT JOIN json_each(f.dialect) d ON coalesce(d.value ->> 'site' = :site, TRUE)
       ORDER BY near.file DESC LIMIT ${4 * MAX_FILES}`,
      { station, site: site ?? null, time, run: session },
    );
  }

  /**
   * What the reader of one file asks about stored volumes, those of `session`'s pending files among them. A running total's
   * last reading is kept in its file's ledger entry, and so goes when the file is forgotten.
   */
  storedVolumes(session: string | null): StoredVolumes {
    const parsed = new Map<number, Map<string, Reading>>();
    const readingsOf = (file: number) => {
      if (!parsed.has(file)) {
        const dialects = this.sql.json<{ readings?: Readings }[]>('SELECT dialect FROM files WHERE id = ?', file)!;
        parsed.set(file, new Map(dialects.flatMap(({ readings }) => readings ?? [])));
      }
      return parsed.get(file)!;
    };

    return {
      days: (station, from, until) => this.daysById(station, from, until, session),

      reading: (station, isTotal) => {
        const latest = this.sql.get<{ id: number; hasReadings: number }>(
          `SELECT f.id, ${HAS_READINGS} AS hasReadings
           FROM ${BLOCKS_BY_ID} AND ${IS_VISIBLE} ORDER BY b.start DESC, b.minutes DESC, b.file DESC LIMIT 1`,
          station,
          session,
        );
        if (!isTotal && !(latest?.hasReadings && readingsOf(latest.id).has(station))) return undefined;
        // A later file may have a reading and no count, as after a gap.
        const files = this.sql.column<number>(
          `SELECT f.id FROM files f WHERE f.id >= ? AND ${IS_VISIBLE} AND ${HAS_READINGS} ORDER BY f.id DESC`,
          latest?.id ?? 0,
          session,
        );
        const file = files.find((id) => readingsOf(id).has(station));
        return file === undefined ? undefined : readingsOf(file).get(station);
      },
    };
  }
}

export class CountRepository extends CountQueries {
  /** Adds a day of a pending file. */
  add(station: number, file: number, day: WithBreakdowns<DayCounts>, offsets: Offsets): void {
    const staged = this.staged.get(station);
    if (staged) staged.add(file);
    else this.staged.set(station, new Set([file]));
    this.insert(station, file, day, offsets);
  }

  private unstage(station: number, file: number): void {
    const staged = this.staged.get(station);
    if (staged?.delete(file) && staged.size === 0) this.staged.delete(station);
  }

  private insert(station: number, file: number, day: WithBreakdowns<DayCounts>, offsets: Offsets): void {
    const { start, minutes } = day;
    this.sql.insert(
      'blocks',
      station,
      start,
      minutes,
      file,
      encodeBlock(day),
      encodeOffsets(day, offsets),
      encodeBreakdowns(day),
    );
  }

  /**
   * Call it for each station of a file that has just been accepted. `days` are the file's, if they are few and lie over
   * all others. The station's latest days are then kept in memory.
   */
  noteAccepted(station: number, file: number, days: readonly DayCounts[] | undefined): void {
    this.unstage(station, file);
    const known = this.latestDays.get(station);
    if (!days || !known) this.latestDays.delete(station);
    if (!days) return;
    const all = known
      ? overlay([...known.days, ...days.filter(({ start }) => start >= known.from)])
      : this.daysNear(station, MAX_TIME, LATEST_DAYS, null);
    const from = all.at(-LATEST_DAYS)?.start ?? known?.from ?? MIN_TIME;
    // Each gets memory of its own, since a view would keep the whole of its slab.
    const owned = (day: DayCounts) =>
      day.volumes.byteLength === day.volumes.buffer.byteLength && !days.includes(day)
        ? day
        : { start: day.start, minutes: day.minutes, volumes: day.volumes.slice() };
    this.latestDays.set(station, { from, days: all.filter(({ start }) => start >= from).map(owned) });
  }

  /** Writes a unit into the stored speeds that have none, so that the setting no longer gives it. */
  fixSpeedUnit(unit: SpeedUnit): void {
    const select = `SELECT file, volumes, breakdowns FROM ${WITH_BREAKDOWNS} AND station = ?`;
    const update = 'UPDATE blocks SET breakdowns = ? WHERE (station, start, minutes, file) = (?, ?, ?, ?)';
    for (const station of this.sql.column<number>(`SELECT DISTINCT station FROM ${WITH_BREAKDOWNS}`))
      for (const row of this.sql.all<BreakdownRow & { file: number }>(select, station)) {
        const day = withBreakdowns(row);
        const bytes = encodeBreakdowns({ ...day, breakdowns: day.breakdowns!.map((one) => withUnit(one, unit)) })!;
        if (!bytes.equals(row.breakdowns!)) this.sql.run(update, bytes, station, day.start, day.minutes, row.file);
      }
  }

  /** Puts other days in place of some that a file gave. */
  replace(station: number, file: number, old: readonly DayGrid[], days: readonly OffsetDay[]): void {
    this.latestDays.delete(station);
    const remove = 'DELETE FROM blocks WHERE (station, start, minutes, file) = (?, ?, ?, ?)';
    for (const { start, minutes } of old) this.sql.run(remove, station, start, minutes, file);
    for (const day of days) this.insert(station, file, day, day.offsets);
  }

  /** For an entry that stands for a stream, and so gets the same day again and again. */
  put(station: number, file: number, day: WithBreakdowns<DayCounts>): void {
    const replace = 'REPLACE INTO blocks VALUES (?, ?, ?, ?, ?, NULL, ?)';
    this.sql.run(replace, station, day.start, day.minutes, file, encodeBlock(day), encodeBreakdowns(day));
  }

  /**
   * Drops the blocks that `file` holds unchanged from an earlier reading of its bytes, so that reading again takes no room.
   * Instants stay, since a change of zone works out each entry's span and cut-offs from its own blocks.
   */
  dropSuperseded(file: number, earlier: number): void {
    this.sql.run(
      `DELETE FROM blocks WHERE (station, start, minutes, file) IN (
         SELECT old.station, old.start, old.minutes, old.file FROM file_stations s
         CROSS JOIN blocks old ON old.station = s.station AND old.start BETWEEN s.first - ${DAY} AND s.last AND old.file = s.file
         CROSS JOIN blocks new ON (new.station, new.start, new.minutes, new.file) = (old.station, old.start, old.minutes, ?)
         WHERE s.file = ? AND new.volumes = old.volumes AND new.breakdowns IS old.breakdowns AND old.offsets IS NULL)`,
      file,
      earlier,
    );
  }

  discard(file: number, { station, first, last }: FileSpan): void {
    this.unstage(station, file);
    this.latestDays.delete(station);
    const remove = 'DELETE FROM blocks WHERE station = ? AND start BETWEEN ? AND ? AND file = ?';
    this.sql.run(remove, station, dayStart(first), last, file);
  }
}
