import type { Correction } from '../domain/day-counts.js';
import type { Sql } from './sql.js';

export interface FileCorrection extends Correction {
  readonly path: string;
  readonly station: string;
}

/** Every volume that was replaced, with the file that replaced it. */
export class Corrections {
  constructor(private readonly sql: Sql) {}

  add(file: number, station: number, corrections: readonly Correction[]): void {
    for (const { start, minutes, replaced, volume, line } of corrections)
      this.sql.run(
        'INSERT INTO corrections VALUES (?, ?, ?, ?, ?, ?, ?)',
        file,
        station,
        start,
        minutes,
        replaced,
        volume,
        line,
      );
  }

  /** Those that a file made of other files' volumes, and that are not kept, become repeats in its entry. */
  keepOnly(file: number, isKept: (station: number, correction: Correction) => boolean): void {
    const made = this.sql.all<Correction & { rowid: number; station: number }>(
      'SELECT rowid, station, start, minutes, replaced, volume, line FROM corrections WHERE file = ? AND line IS NULL',
      file,
    );
    for (const { rowid } of made.filter((own) => !isKept(own.station, own))) {
      this.sql.run('DELETE FROM corrections WHERE rowid = ?', rowid);
      this.sql.run('UPDATE files SET corrected = corrected - 1, repeated = repeated + 1 WHERE id = ?', file);
    }
  }

  of(files: readonly number[]): FileCorrection[] {
    return this.sql.all(
      `SELECT f.path, s.id AS station, c.start, c.minutes, c.replaced, c.volume, c.line
       FROM corrections c CROSS JOIN files f ON f.id = c.file CROSS JOIN stations s ON s.key = c.station
       WHERE c.file IN (SELECT value FROM json_each(?)) ORDER BY c.file, c.rowid`,
      JSON.stringify(files),
    );
  }
}
