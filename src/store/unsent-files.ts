import type { CutoffRule } from '../domain/cutoff.js';
import { DAY } from '../domain/time.js';
import type { Sql } from './sql.js';

export interface Unsent {
  readonly id: number;
  readonly run: string;
  readonly command: string;
}

/** A publisher's state is an outbox: an accepted file is unsent for as long as it has spans or records. */
export class UnsentFiles {
  constructor(private readonly sql: Sql) {}

  /** In the order in which they were accepted. */
  list(): Unsent[] {
    return this.sql.all(
      `SELECT f.id, f.run, f.command FROM (SELECT DISTINCT file FROM file_stations UNION SELECT file FROM unsent_records) s
       CROSS JOIN files f ON f.id = s.file WHERE f.rank IS NOT NULL ORDER BY f.rank`,
    );
  }

  /** The rule under which a file came to a station, where that had a say. */
  ruleOf(file: number, station: number): CutoffRule | undefined {
    return this.sql.column<CutoffRule>(
      'SELECT rule FROM cutoff_steps WHERE station = ? AND file = ?',
      station,
      file,
    )[0];
  }

  /** The last days that were sent stay: they tell a station's interval, and a repeated hour from a correction. */
  markSent(file: number): void {
    const stations = 'SELECT station FROM file_stations WHERE file = :file';
    this.sql.run(`DELETE FROM cutoff_steps WHERE file = :file AND station IN (${stations})`, { file });
    this.sql.run(
      `DELETE FROM blocks WHERE (station, start, minutes, file) IN (
         SELECT b.station, b.start, b.minutes, b.file FROM stations s
         CROSS JOIN blocks b ON b.station = s.key AND b.start < s.last - ${2 * DAY}
         WHERE s.key IN (${stations})
           AND (b.file = :file OR NOT EXISTS (SELECT 1 FROM file_stations WHERE file = b.file)))`,
      { file },
    );
    this.sql.run('DELETE FROM file_stations WHERE file = ?', file);
  }

  addRecords(file: number, body: string): void {
    this.sql.run('INSERT INTO unsent_records VALUES (NULL, ?, ?)', file, body);
  }

  nextRecords(file: number): { id: number; body: string } | undefined {
    return this.sql.get('SELECT id, body FROM unsent_records WHERE file = ? ORDER BY id LIMIT 1', file);
  }

  markRecordsSent(id: number): void {
    this.sql.run('DELETE FROM unsent_records WHERE id = ?', id);
  }

  /** Nothing is judged here. */
  clearDirty(run: string): void {
    this.sql.run('UPDATE stations SET due_from = NULL, due_run = NULL WHERE due_run = ?', run);
  }
}
