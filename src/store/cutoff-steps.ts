import type { CutoffRule } from '../domain/cutoff.js';
import type { Minute } from '../domain/time.js';
import type { Sql } from './sql.js';

export interface CutoffStep {
  /** Null where `--from` alone moved the cut-off. */
  readonly file: number | null;
  /** Steps of one batch are taken together. It is the id of the batch's first file. */
  readonly batch: number | null;
  readonly rule: CutoffRule;
  /** The start and the end of the latest count that the file brought. */
  readonly last: Minute;
  readonly end: Minute;
}

/** Each time that a rule had a say in a station's cut-off. Taking the steps again without one file undoes that file. */
export class CutoffSteps {
  constructor(private readonly sql: Sql) {}

  add(station: number, { file, batch, rule, last, end }: CutoffStep): void {
    this.sql.run('INSERT INTO cutoff_steps VALUES (?, ?, ?, ?, ?, ?)', station, file, batch, rule, last, end);
  }

  /** In the order in which they were taken, each with its file's rank and the first entry of that file. */
  of(station: number): (CutoffStep & { rank: number | null; root: number | null })[] {
    return this.sql.all(
      `SELECT s.file, s.batch, s.rule, s.last, s.end, f.rank, coalesce(f.root, f.id) AS root
       FROM cutoff_steps s LEFT JOIN files f ON f.id = s.file WHERE s.station = ? ORDER BY s.rowid`,
      station,
    );
  }

  /** The stations in whose cut-offs some files had a say. */
  stationsOf(files: readonly number[]): number[] {
    return this.sql.column(
      'SELECT DISTINCT station FROM cutoff_steps WHERE file IN (SELECT value FROM json_each(?))',
      JSON.stringify(files),
    );
  }

  replace(station: number, steps: readonly CutoffStep[]): void {
    this.sql.run('DELETE FROM cutoff_steps WHERE station = ?', station);
    for (const step of steps) this.add(station, step);
  }
}
