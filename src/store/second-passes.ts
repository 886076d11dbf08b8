import type { Count } from '../domain/day-counts.js';
import { NO_OFFSET, type OffsetCount } from '../domain/offsets.js';
import type { Sql } from './sql.js';

export interface SecondPass extends Count {
  readonly path: string;
  readonly station: string;
}

/** When the clocks go back, an hour is counted twice. The first pass is stored and judged; the second is kept here. */
export class SecondPasses {
  constructor(private readonly sql: Sql) {}

  /** `isDisplaced` for those of an earlier file, which stay in its blocks, under the first pass that this one brought. */
  add(file: number, station: number, counts: readonly OffsetCount[], isDisplaced = false): void {
    for (const { start, minutes, volume, offset } of counts)
      this.sql.run(
        'INSERT INTO second_passes VALUES (?, ?, ?, ?, ?, ?, ?)',
        file,
        station,
        start,
        minutes,
        volume,
        offset === NO_OFFSET ? null : offset,
        Number(isDisplaced),
      );
  }

  /** Removes those with an offset, and returns them. */
  takeInstants(file: number, station: number): { own: OffsetCount[]; displaced: OffsetCount[] } {
    const where = 'FROM second_passes WHERE file = ? AND station = ? AND offset IS NOT NULL';
    const select = `SELECT start, minutes, volume, offset ${where} AND displaced = ? ORDER BY rowid`;
    const taken = {
      own: this.sql.all<OffsetCount>(select, file, station, 0),
      displaced: this.sql.all<OffsetCount>(select, file, station, 1),
    };
    this.sql.run(`DELETE ${where}`, file, station);
    return taken;
  }

  of(files: readonly number[]): SecondPass[] {
    return this.sql.all(
      `SELECT f.path, s.id AS station, p.start, p.minutes, p.volume
       FROM second_passes p CROSS JOIN files f ON f.id = p.file CROSS JOIN stations s ON s.key = p.station
       WHERE p.file IN (SELECT value FROM json_each(?)) ORDER BY p.file, s.id, p.start, p.rowid`,
      JSON.stringify(files),
    );
  }
}
