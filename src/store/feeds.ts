import type { Period } from '../domain/incident.js';
import type { Minute } from '../domain/time.js';
import type { Sql } from './sql.js';

/** A station that counts without a break. */
export interface Feed {
  readonly key: number;
  readonly station: string;
  readonly since: Minute;
  /** The end of its latest count, which is `minutes` long. */
  readonly until: Minute;
  readonly minutes: number;
  /** The minutes by which its deliveries have lately moved it on. Null before the second. */
  readonly stride: number | null;
  /** When a live source last moved it on, in milliseconds of real time. */
  readonly heardAt: number | null;
  /** The end of the silence that is open there, if one is. */
  readonly silentUntil: Minute | null;
}

export class Feeds {
  constructor(private readonly sql: Sql) {}

  /** A long stride is forgotten slowly, so that a weekend without deliveries is still known on the next. */
  hear(station: number, { since, until, minutes }: Period & { minutes: number }, heardAt: number | null): void {
    this.sql.run(
      `INSERT INTO feeds VALUES (:station, :since, :until, :minutes, NULL, :heardAt) ON CONFLICT DO UPDATE SET
         stride = iif(:until > until, max(:until - until, coalesce(stride - (:until - until) / 20.0, 0)), stride),
         heard_at = iif(:until > until, :heardAt, heard_at), since = :since, until = :until, minutes = :minutes`,
      { station, since, until, minutes, heardAt },
    );
  }

  remove(station: number): void {
    this.sql.run('DELETE FROM feeds WHERE station = ?', station);
  }

  /** The time that the median one has counted, going by how far each has got. */
  median(): Period | undefined {
    return this.sql.get(
      'SELECT since, until FROM feeds ORDER BY until LIMIT 1 OFFSET (SELECT count(*) / 2 FROM feeds)',
    );
  }

  /** Those that end before a time, and have no counts waiting to be judged. */
  endingBefore(time: Minute): Feed[] {
    return this.sql.all(
      `SELECT s.key, s.id AS station, f.since, f.until, f.minutes, f.stride, f.heard_at AS heardAt,
         (SELECT end + minutes FROM incidents WHERE station = s.key AND end >= f.until AND status = 'open') AS silentUntil
       FROM feeds f CROSS JOIN stations s ON s.key = f.station WHERE f.until < ? AND s.due_from IS NULL ORDER BY f.until, s.id`,
      time,
    );
  }
}
