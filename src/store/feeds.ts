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

/** How far each continuous station has got, by which its silence is noticed. */
export class FeedQueries {
  constructor(protected readonly sql: Sql) {}

  /** The time that the median one has counted, going by how far each has got. */
  median(): Period | undefined {
    return this.sql.get(
      'SELECT since, until FROM feeds ORDER BY until LIMIT 1 OFFSET (SELECT count(*) / 2 FROM feeds)',
    );
  }

  /** Those that end before a time, and have no counts waiting for detection. */
  endingBefore(time: Minute): Feed[] {
    return this.sql.all(
      `SELECT s.key, s.id AS station, f.since, f.until, f.minutes, f.stride, f.heard_at AS heardAt,
         (SELECT end + minutes FROM incidents WHERE station = s.key AND end >= f.until AND status = 'open') AS silentUntil
       FROM feeds f CROSS JOIN stations s ON s.key = f.station WHERE f.until < ?
         AND NOT EXISTS (SELECT 1 FROM dirty_incidents WHERE station = s.key) ORDER BY f.until, s.id`,
      time,
    );
  }
}

export class FeedRepository extends FeedQueries {
  /** A long stride decays slowly, so that a weekend without deliveries is still known on the next. */
  update(station: number, { since, until, minutes }: Period & { minutes: number }, heardAt: number | null): void {
    this.sql.run(
      `INSERT INTO feeds AS old VALUES (?, ?, ?, ?, NULL, ?) ON CONFLICT DO UPDATE SET
         stride = iif(excluded.until > old.until,
           max(excluded.until - old.until, coalesce(stride - (excluded.until - old.until) / 20.0, 0)), stride),
         heard_at = iif(excluded.until > old.until, excluded.heard_at, heard_at),
         since = excluded.since, until = excluded.until, minutes = excluded.minutes`,
      station,
      since,
      until,
      minutes,
      heardAt,
    );
  }

  remove(station: number): void {
    this.sql.run('DELETE FROM feeds WHERE station = ?', station);
  }
}
