import type { DayCounts, DayGrid } from '../../domain/day-counts.js';
import type { Offsets } from '../../domain/offsets.js';
import { DAY, dayStart } from '../../domain/time.js';
import { encodeBlock, encodeOffsets } from '../encoding/codecs.js';
import type { FileSpan } from '../files/types.js';
import { CountQueries } from './queries.js';

export class CountRepository extends CountQueries {
  add(station: number, file: number, day: DayCounts, offsets: Offsets): void {
    this.sql.run(
      'INSERT INTO blocks VALUES (?, ?, ?, ?, ?, ?)',
      station,
      day.start,
      day.minutes,
      file,
      encodeBlock(day),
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
      encodeBlock(day),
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
