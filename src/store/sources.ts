import { DAY, type Minute } from '../domain/time.js';
import type { CountSource } from '../formats/history.js';
import type { Sql } from './sql.js';

const MAX_STATIONS = 4;
const MAX_FILES = 6;

/** Which files gave a station its counts. Only accepted files are seen, and the pending ones of one run. */
export class Sources {
  constructor(private readonly sql: Sql) {}

  /** A few of the stations at a site. */
  stationsAt(site: string, run: string | null): string[] {
    return this.sql.column(
      `SELECT id FROM stations s WHERE id >= :site AND id < :site || '.' AND (site = :site OR id = :site)
       AND EXISTS (SELECT 1 FROM blocks b CROSS JOIN files f ON f.id = b.file
         WHERE b.station = s.key AND (f.rank IS NOT NULL OR f.run = :run)) LIMIT ${MAX_STATIONS}`,
      { site, run },
    );
  }

  /** The tables whose counts lie nearest to a time, the latest first. With `site`, of a file's tables only that site's. */
  near(station: string, site: string | undefined, time: Minute, run: string | null): CountSource[] {
    const blocks = (side: string) =>
      `SELECT * FROM (SELECT b.file, b.start FROM blocks b CROSS JOIN files f ON f.id = b.file
         WHERE b.station = (SELECT key FROM stations WHERE id = :station) AND (f.rank IS NOT NULL OR f.run = :run) AND ${side})`;
    return this.sql.all(
      `SELECT f.path, coalesce(d.value ->> 'part', '') AS part, d.value ->> 'title' AS title,
         coalesce(s.first, near.start) AS first, coalesce(s.last, near.start + ${DAY - 1}) AS last
       FROM (SELECT file, max(start) AS start FROM (
           ${blocks(`b.start <= :time ORDER BY b.start DESC, b.file DESC LIMIT ${MAX_FILES}`)} UNION ALL
           ${blocks('b.start > :time ORDER BY b.start LIMIT 1')}) GROUP BY file) near
       CROSS JOIN files f ON f.id = near.file
       LEFT JOIN file_stations s ON s.file = f.id AND s.station = (SELECT key FROM stations WHERE id = :station)
       LEFT JOIN json_each(f.dialect) d ON coalesce(d.value ->> 'site' = :site, TRUE)
       ORDER BY near.file DESC LIMIT ${4 * MAX_FILES}`,
      { station, site: site ?? null, time, run },
    );
  }
}
