import { METRES_A_DEGREE } from '../domain/distance.js';
import { DEFAULT_NEARNESS, type Nearness, type RoadEvent } from '../domain/road-event.js';
import type { Place } from '../domain/station.js';
import { HOUR, type Minute } from '../domain/time.js';
import type { Sql } from './sql.js';

interface EventSource {
  readonly file: number;
  readonly path: string;
  readonly events: number;
  readonly first: Minute;
  readonly last: Minute;
}

/** An event of size n lasts at most 8^n hours. The last size is longer than the calendar. */
const SIZES = JSON.stringify(Array.from({ length: 9 }, (_, size) => HOUR * 8 ** size));

function sizeOf({ start, end }: RoadEvent): number {
  let size = 0;
  while (end - start > HOUR * 8 ** size) size++;
  return size;
}

/** Crashes, closures and the like, and how near one must be to be named. */
export class RoadEvents {
  constructor(private readonly sql: Sql) {}

  add(file: number, events: readonly RoadEvent[]): void {
    for (const event of events) {
      const { kind, start, end, lon, lat, streets, text } = event;
      this.sql.run(
        'INSERT INTO road_events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
        file,
        kind,
        start,
        end,
        sizeOf(event),
        lon,
        lat,
        streets,
        text,
      );
    }
  }

  drop(files: readonly number[]): void {
    for (const file of files) this.sql.run('DELETE FROM road_events WHERE file = ?', file);
  }

  hasAny(): boolean {
    return this.sql.get('SELECT 1 FROM road_events LIMIT 1') !== undefined;
  }

  sources(): EventSource[] {
    return this.sql.all(
      `SELECT e.file, f.path, count(*) AS events, min(e.start) AS first, max(e.end) AS last
       FROM road_events e CROSS JOIN files f ON f.id = e.file WHERE f.status = 'accepted' GROUP BY e.file`,
    );
  }

  /** Those that touch `[since, until]` and may lie within so many metres of a place. One that two files hold is given once. */
  around(since: Minute, until: Minute, place: Place | undefined, metres: number): RoadEvent[] {
    const degrees = place ? metres / METRES_A_DEGREE : 180;
    const lat = place?.lat ?? 0;
    return this.sql.all(
      `SELECT DISTINCT e.kind, e.start, e.end, e.lon, e.lat, e.streets, e.text
       FROM json_each('${SIZES}') longest CROSS JOIN road_events e CROSS JOIN files f ON f.id = e.file
       WHERE e.size = longest.key AND e.start BETWEEN :since - longest.value AND :until AND e.end >= :since
         AND (e.lat IS NULL OR e.lat BETWEEN :south AND :north) AND f.status = 'accepted'`,
      { since, until, south: lat - degrees, north: lat + degrees },
    );
  }

  /** It is kept among the settings, but shapes no verdict. */
  nearness(): Nearness {
    const given = this.sql.value<string>("SELECT value FROM settings WHERE name = 'nearness'");
    return given === undefined ? DEFAULT_NEARNESS : JSON.parse(given);
  }

  setNearness(nearness: Nearness): void {
    this.sql.run("INSERT OR REPLACE INTO settings VALUES ('nearness', ?)", JSON.stringify(nearness));
  }
}
