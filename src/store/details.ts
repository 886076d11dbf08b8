import type { StationDetails } from '../domain/station.js';
import type { Minute } from '../domain/time.js';
import type { Sql } from './sql.js';

interface Held {
  readonly name: string;
  readonly area: string;
  readonly lon: number | null;
  readonly lat: number | null;
}

const isElsewhere = (a: Held, b: Held) => a.lon !== b.lon || a.lat !== b.lat;

const NONE: Held = { name: '', area: '', lon: null, lat: null };

/** Those that come with the latest count win; older ones only fill gaps. */
function merged(old: Held, given: Held, isLatest: boolean): Held {
  const [first, second] = isLatest ? [given, old] : [old, given];
  const { lon, lat } = first.lon === null ? second : first;
  return { name: first.name || second.name, area: first.area || second.area, lon, lat };
}

/** Each station's name and place, and what each file gave for them. */
export class Details {
  constructor(private readonly sql: Sql) {}

  /** Call it before the station is extended. Returns whether a station that has counts has moved. */
  update(key: number, file: number, last: Minute, { name, area, place }: StationDetails): boolean {
    if (name === '' && area === '' && !place) return false;
    const given = { name, area, lon: place?.lon ?? null, lat: place?.lat ?? null };
    this.sql.run(
      'UPDATE file_stations SET (name, area, lon, lat) = (:name, :area, :lon, :lat) WHERE file = :file AND station = :key',
      { ...given, file, key },
    );
    const old = this.of(key);
    const next = merged(old, given, last >= (old.last ?? last));
    if (next.name === old.name && next.area === old.area && !isElsewhere(old, next)) return false;
    this.set(key, next);
    return old.last !== null && isElsewhere(old, next);
  }

  /**
   * Gives some stations what they would have without some files, which must still be accepted. What no file gave stays.
   * Returns the stations that have moved.
   */
  restore(keys: readonly number[], files: readonly number[]): number[] {
    const [had, left] = [this.fromFiles(keys, []), this.fromFiles(keys, files)];
    return keys.filter((key) => {
      const [now, before, after] = [this.of(key), had.get(key) ?? NONE, left.get(key) ?? NONE];
      const { lon, lat } = isElsewhere(now, before) ? now : after;
      const next = {
        name: now.name === before.name ? after.name : now.name,
        area: now.area === before.area ? after.area : now.area,
        lon,
        lat,
      };
      this.set(key, next);
      return isElsewhere(now, next);
    });
  }

  private fromFiles(keys: readonly number[], without: readonly number[]): Map<number, Held> {
    const found = new Map<number, Held & { last: Minute }>();
    for (const given of this.sql.each<Held & { station: number; last: Minute }>(
      `SELECT s.station, s.last, s.name, s.area, s.lon, s.lat FROM file_stations s CROSS JOIN files f ON f.id = s.file
       WHERE s.station IN (SELECT value FROM json_each(?)) AND f.id NOT IN (SELECT value FROM json_each(?)) AND f.rank IS NOT NULL
       ORDER BY f.rank`,
      JSON.stringify(keys),
      JSON.stringify(without),
    )) {
      const old = found.get(given.station) ?? given;
      found.set(given.station, { ...merged(old, given, given.last >= old.last), last: Math.max(old.last, given.last) });
    }
    return found;
  }

  private of(key: number): Held & { last: Minute | null } {
    return this.sql.get('SELECT name, area, lon, lat, last FROM stations WHERE key = ?', key)!;
  }

  private set(key: number, { name, area, lon, lat }: Held): void {
    this.sql.run('UPDATE stations SET (name, area, lon, lat) = (?, ?, ?, ?) WHERE key = ?', name, area, lon, lat, key);
  }
}
