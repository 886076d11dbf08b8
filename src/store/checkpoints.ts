import type { Minute } from '../domain/time.js';
import type { Sql } from './sql.js';

/** What the incident detectors knew as a day began, as `v8.serialize` gives it. */
export interface PackedCheckpoint {
  readonly day: Minute;
  readonly version: number;
  readonly state: Buffer;
}

/** They only spare reading a station's past again. Any can be thrown away. */
export class Checkpoints {
  constructor(private readonly sql: Sql) {}

  /** A station's, if it is of this version and no later than a day. */
  get(station: number, version: number, latest: Minute): { day: Minute; state: unknown } | undefined {
    const row = this.sql.get<PackedCheckpoint>(
      'SELECT day, state FROM checkpoints WHERE station = ? AND version = ? AND day <= ?',
      station,
      version,
      latest,
    );
    // Not imported, since the daily commands would then load it too.
    const { deserialize } = process.getBuiltinModule('node:v8');
    try {
      return row && { day: row.day, state: deserialize(row.state) };
    } catch {
      // A later Node wrote it.
      return undefined;
    }
  }

  put(station: number, { day, version, state }: PackedCheckpoint): void {
    this.sql.run('INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?)', station, day, version, state);
  }

  remove(station: number): void {
    this.sql.run('DELETE FROM checkpoints WHERE station = ?', station);
  }
}
