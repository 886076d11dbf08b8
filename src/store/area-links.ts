import type { LocatedIncident, Site } from '../../detectors/incidents/area-events.js';
import { DAY, dayStart, HOUR, type Minute } from '../domain/time.js';
import type { Sql } from './sql.js';

/** Incidents are linked a day at a time, from an hour at which few events begin. */
const DAY_BEGINS = 3 * HOUR;

/** Which incidents are parts of one area-wide event, and the days on which that is out of date. */
export class AreaLinks {
  constructor(private readonly sql: Sql) {}

  /** Notes that an incident with this start has come, gone or changed. */
  incidentChanged(start: Minute): void {
    this.sql.run('INSERT OR IGNORE INTO unlinked_days VALUES (?)', dayStart(start - DAY_BEGINS));
  }

  /** Notes that which sites were counting between two times, or where they lie, has changed. */
  sitesChanged(first: Minute, last: Minute): void {
    const starts = this.sql.column<Minute>(
      'SELECT min(start) FROM incidents WHERE start >= ? AND start < ? GROUP BY floor((start - ?) / ?)',
      dayStart(first) - DAY + DAY_BEGINS,
      dayStart(last) + DAY + DAY_BEGINS,
      DAY_BEGINS,
      DAY,
    );
    for (const start of starts) this.incidentChanged(start);
  }

  isOutOfDate(): boolean {
    return this.sql.get('SELECT 1 FROM unlinked_days LIMIT 1') !== undefined;
  }

  /** Some of the days that are out of date. The caller must link them in the same transaction. */
  takeDays(max: number): Minute[] {
    return this.sql.column(
      'DELETE FROM unlinked_days WHERE day IN (SELECT day FROM unlinked_days LIMIT ?) RETURNING day',
      max,
    );
  }

  /** The incidents that start on a day, in order. */
  candidates(day: Minute): (LocatedIncident & { areaEvent: string | null })[] {
    return this.sql.all(
      `SELECT i.id, i.kind || coalesce(sign(i.observed - i.expected) * (i.kind = 'shift'), '') AS kind, i.start,
         i.end + i.minutes AS until, i.area_event AS areaEvent, s.site, s.lon, s.lat
       FROM incidents i CROSS JOIN stations s ON s.key = i.station
       WHERE i.start >= ? AND i.start < ? AND i.status IN ('open', 'closed') ORDER BY i.start, i.id`,
      day + DAY_BEGINS,
      day + DAY + DAY_BEGINS,
    );
  }

  /** The sites that have counts on either date of a day. */
  counting(day: Minute): Site[] {
    return this.sql.all(
      `SELECT site, lon, lat, min(id) FROM stations s WHERE first < :until AND last >= :from
       AND EXISTS (SELECT 1 FROM blocks b CROSS JOIN files f ON f.id = b.file
         WHERE b.station = s.key AND b.start >= :from AND b.start < :until AND f.rank IS NOT NULL)
       GROUP BY site`,
      { from: day, until: day + 2 * DAY },
    );
  }

  link(incident: string, event: string | null): void {
    this.sql.run('UPDATE incidents SET area_event = ? WHERE id = ?', event, incident);
  }
}
