import type { Reject } from '../formats/errors.js';
import type { Sql } from './sql.js';

export interface FileReject extends Reject {
  readonly path: string;
}

/** The rows and cells that were left out, each with its file, line and reason. */
export class Rejects {
  constructor(private readonly sql: Sql) {}

  add(file: number, rejects: readonly Reject[]): void {
    for (const { line, counts, reason, text } of rejects)
      this.sql.run('INSERT INTO rejects VALUES (?, ?, ?, ?, ?)', file, line, counts, reason, text);
  }

  /** In the order in which they were read. A negative limit is none. */
  of(files: readonly number[], limit = -1): FileReject[] {
    return this.sql.all(
      `SELECT f.path, r.line, r.counts, r.reason, r.text FROM rejects r CROSS JOIN files f ON f.id = r.file
       WHERE r.file IN (SELECT value FROM json_each(?)) ORDER BY r.file, r.rowid LIMIT ?`,
      JSON.stringify(files),
      limit,
    );
  }
}
