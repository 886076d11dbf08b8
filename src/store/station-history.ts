import { type DayCounts, overlay } from '../domain/day-counts.js';
import { type Interval, lastBeforeStrays } from '../domain/strays.js';
import { dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { Dialect } from '../formats/dialect.js';
import type { Blocks } from './blocks.js';
import type { Sql } from './sql.js';

/** A station's blocks from accepted files, and from the pending ones of a run. */
const VISIBLE =
  'blocks b CROSS JOIN files f ON f.id = b.file WHERE b.station = ? AND (f.rank IS NOT NULL OR f.run = ?)';
const RANKED = 'blocks b CROSS JOIN files f ON f.id = b.file WHERE b.station = ? AND f.rank <= ?';

/** What a station's stored files say of how to read its next, and of how far it has got. Forgotten files say nothing. */
export class StationHistory {
  constructor(
    private readonly sql: Sql,
    private readonly blocks: Blocks,
  ) {}

  /** So many of its days with counts up to a time, or where it has none, from that time on. */
  daysNear(station: number, time: Minute, days: number, run: string | null): DayCounts[] {
    const starts = (side: string) =>
      this.sql.column<Minute>(`SELECT DISTINCT b.start FROM ${VISIBLE} AND ${side} LIMIT ?`, station, run, time, days);
    const before = starts('b.start <= ? ORDER BY b.start DESC');
    const found = before.length > 0 || time === MAX_TIME ? before : starts('b.start > ? ORDER BY b.start');
    return found.length === 0 ? [] : this.blocks.days(station, Math.min(...found), Math.max(...found) + 1, run);
  }

  /** If its counts end in strays, the last count before those. */
  lastBeforeStrays(station: number, run: string | null = null): Interval | undefined {
    return lastBeforeStrays((days) => this.daysNear(station, MAX_TIME, days, run));
  }

  /** The same, as it was when the file of some rank had been accepted. */
  lastBeforeStraysAt(station: number, rank: number): Interval | undefined {
    return lastBeforeStrays((days) => {
      const latest = `SELECT DISTINCT b.start FROM ${RANKED} ORDER BY b.start DESC LIMIT ?`;
      const from = dayStart(this.sql.column<Minute>(latest, station, rank, days).at(-1) ?? MIN_TIME);
      const files = this.sql.column<number>(
        `SELECT DISTINCT f.id FROM ${RANKED} AND b.start >= ?`,
        station,
        rank,
        from,
      );
      return overlay(this.blocks.layers(station, from, MAX_TIME, files));
    });
  }

  /** The start of the latest count at any station, strays aside. */
  latest(): Minute {
    for (let latest = MIN_TIME, passed = 0; ; ) {
      const next = this.sql.all<{ key: number; last: Minute }>(
        'SELECT key, last FROM stations WHERE last > ? ORDER BY last DESC, key LIMIT ? OFFSET ?',
        latest,
        passed + 1,
        passed,
      );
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
  *dialects(station: number, run: string | null): Generator<Dialect> {
    const seen = new Set<number>();
    const query = `SELECT f.id, f.dialect FROM ${VISIBLE} ORDER BY b.start DESC`;
    for (const { id, dialect } of this.sql.each<{ id: number; dialect: string | null }>(query, station, run))
      if (!seen.has(id)) {
        seen.add(id);
        yield* JSON.parse(dialect ?? '[]') as Dialect[];
      }
  }

  /** Whether a file from a path has been taken, whatever has become of it since. */
  hasTaken(path: string): boolean {
    return this.sql.get("SELECT 1 FROM files WHERE path = ? AND status <> 'refused'", path) !== undefined;
  }
}
