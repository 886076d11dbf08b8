import type { Incident } from '../../domain/incident.js';
import {
  DEFAULT_NEARNESS,
  eventTexts,
  type Nearness,
  type Related,
  type RoadEvent,
  UNRELATED,
  weatherText,
} from '../../domain/related.js';
import { type Located, METRES_PER_DEGREE, metresBetween, type Place, placeOf } from '../../domain/station.js';
import type { Searchable } from '../../domain/station-search.js';
import { DAY, dayStart, HOUR, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import {
  mergeReadings,
  type Readings,
  type WeatherDay,
  type WeatherEffect,
  type WeatherOn,
} from '../../domain/weather.js';
import { decodeReadings, encodeReadings } from '../encoding/codecs.js';
import type { Sql } from '../sql.js';
import { Calendar, type HolidaySettings } from './holidays.js';

/** Weather from further away than this says too little of a station. */
export const WEATHER_METRES = 50_000;

/** The weather of one place, as a file gives it. */
export interface WeatherSite extends Located {
  readonly name: string;
  readonly minutes: number;
  /** In words, how its times were interpreted. */
  readonly clock: string;
}

export interface WeatherSource extends WeatherSite {
  readonly id: number;
  readonly file: number;
  readonly path: string;
  /** The starts of its first and last day. */
  readonly first: Minute;
  readonly last: Minute;
  /** Of a fetched source, the UTC days that are no forecast. */
  readonly historyFrom: Minute | null;
  readonly historyUntil: Minute | null;
}

/** An event of size n lasts at most 8^n hours. The last size is longer than the calendar. */
const SIZES = JSON.stringify(Array.from({ length: 9 }, (_, size) => HOUR * 8 ** size));

type IncidentTimes = Pick<Incident, 'start' | 'end' | 'minutes'> & { readonly key: number };

/** Weather (by source and day, on the stations' clock), road events and holidays. */
export class ContextQueries {
  protected readonly calendar = new Calendar((region, year) =>
    this.sql.json('SELECT dates FROM holidays WHERE region = ? AND year = ?', region, year),
  );

  constructor(protected readonly sql: Sql) {}

  weatherEffectsAt(station: number): WeatherEffect[] {
    return this.sql.json('SELECT effects FROM weather_effects WHERE station = ?', station) ?? [];
  }

  /** The sources in accepted files, the latest first. */
  weatherSources(): WeatherSource[] {
    return this.sql.all(
      `SELECT w.id, w.file, f.path, w.name, w.lon, w.lat, w.minutes, w.clock,
         w.history_from AS historyFrom, w.history_until AS historyUntil,
         (SELECT min(day) FROM weather_days WHERE source = w.id) AS first,
         (SELECT max(day) FROM weather_days WHERE source = w.id) AS last
       FROM weather_sources w CROSS JOIN files f ON f.id = w.file WHERE f.status = 'accepted' ORDER BY f.rank DESC, w.id`,
    );
  }

  /**
   * The sources that apply to a station, the best first: hourly before daily, then the nearest, then the latest. A source with
   * no place is for every station. A station with no place takes the others too, unless they lie far apart.
   */
  weatherSourcesFor(station: Located, all: readonly WeatherSource[] = this.weatherSources()): WeatherSource[] {
    const here = placeOf(station);
    const places = all.flatMap((source) => placeOf(source) ?? []);
    const isOneArea = !here && places.every((a) => places.every((b) => metresBetween(a, b) <= 2 * WEATHER_METRES));
    const metresTo = (source: WeatherSource) => {
      const there = placeOf(source);
      if (here && there) return metresBetween(here, there);
      return !there || isOneArea ? WEATHER_METRES : Number.POSITIVE_INFINITY;
    };
    return all
      .map((source) => ({ source, metres: metresTo(source) }))
      .filter(({ metres }) => metres <= WEATHER_METRES)
      .sort((a, b) => a.source.minutes - b.source.minutes || a.metres - b.metres)
      .map(({ source }) => source);
  }

  /** A station's weather in `[from, until)`. Undefined if it has none at any time. */
  weatherAt(station: Located, from = MIN_TIME, until = MAX_TIME): WeatherOn | undefined {
    const sources = this.weatherSourcesFor(station);
    if (sources.length === 0) return undefined;
    const days = this.weatherDays(sources, from, until);
    return (day) => days.get(day);
  }

  /** What some sources, the best first, have for the days that begin in `[from, until)`. */
  weatherDays(sources: readonly WeatherSource[], from = MIN_TIME, until = MAX_TIME): Map<Minute, WeatherDay> {
    const days = new Map<Minute, WeatherDay>();
    for (const { id, first, last } of sources) {
      if (last < from || first >= until) continue;
      const select = 'SELECT day, readings FROM weather_days WHERE source = ? AND day >= ? AND day < ?';
      const rows = this.sql.all<{ day: Minute; readings: Buffer }>(select, id, from, until);
      for (const { day, readings } of rows) {
        const better = days.get(day);
        const merged = mergeReadings([...(better ? [better.readings] : []), decodeReadings(readings)]);
        days.set(day, better?.isDaily ? { ...merged, isDaily: true } : merged);
      }
    }
    return days;
  }

  hasRoadEvents(): boolean {
    return this.sql.has('SELECT 1 FROM road_events LIMIT 1');
  }

  roadEventSources() {
    return this.sql.all<{ file: number; path: string; events: number; first: Minute; last: Minute }>(
      `SELECT e.file, f.path, count(*) AS events, min(e.start) AS first, max(e.end) AS last
       FROM road_events e CROSS JOIN files f ON f.id = e.file WHERE f.status = 'accepted' GROUP BY e.file`,
    );
  }

  /** The road events that touch `[since, until]` and may lie within so many metres of a place. One that two files hold is given once. */
  roadEventsAround(since: Minute, until: Minute, place: Place | undefined, metres: number): RoadEvent[] {
    const degrees = place ? metres / METRES_PER_DEGREE : 180;
    const lat = place?.lat ?? 0;
    return this.sql.all(
      `SELECT DISTINCT e.kind, e.start, e.end, e.lon, e.lat, e.streets, e.text
       FROM json_each('${SIZES}') longest CROSS JOIN road_events e CROSS JOIN files f ON f.id = e.file
       WHERE e.size = longest.key AND e.start BETWEEN :since - longest.value AND :until AND e.end >= :since
         AND (e.lat IS NULL OR e.lat BETWEEN :south AND :north) AND f.status = 'accepted'`,
      { since, until, south: lat - degrees, north: lat + degrees },
    );
  }

  /** How near a road event must be to be named. It is stored with the settings, but affects no verdict. */
  nearness(): Nearness {
    return this.sql.json("SELECT value FROM settings WHERE name = 'nearness'") ?? DEFAULT_NEARNESS;
  }

  /**
   * Gives incidents the weather and road events around them. That is looked up whenever they are read and never stored
   * with them, so context that comes late, or is forgotten, needs no other step.
   */
  withRelated<T extends IncidentTimes>(incidents: readonly T[]): (T & { related: Related })[] {
    if (incidents.length === 0 || !this.sql.has('SELECT 1 FROM weather_sources UNION ALL SELECT 1 FROM road_events'))
      return incidents.map((incident) => Object.assign(incident, { related: UNRELATED }));
    const [sources, nearness] = [this.weatherSources(), this.nearness()];
    const { minutes: margin, metres } = nearness;
    return incidents.map((incident) => {
      const { key, start, end, minutes } = incident;
      const station = this.sql.get<Searchable & Located>(
        'SELECT id, name, area, direction, lon, lat FROM stations WHERE key = ?',
        key,
      )!;
      const until = end + minutes;
      const days = this.weatherDays(this.weatherSourcesFor(station, sources), dayStart(start) - DAY, until);
      const events = this.roadEventsAround(start - margin, until + margin, placeOf(station), metres);
      const related = {
        weather: weatherText((day) => days.get(day), start, until),
        events: eventTexts(events, station, start, nearness),
      };
      return Object.assign(incident, { related });
    });
  }

  holidays(settings: HolidaySettings): (time: Minute) => boolean {
    return this.calendar.of(settings);
  }
}

function sizeOf({ start, end }: RoadEvent): number {
  let size = 0;
  while (end - start > HOUR * 8 ** size) size++;
  return size;
}

export class ContextRepository extends ContextQueries {
  addWeather(file: number, site: WeatherSite, days: ReadonlyMap<Minute, Readings>): number {
    const source = this.sql.run(
      'INSERT INTO weather_sources (file, name, lon, lat, minutes, clock) VALUES (:file, :name, :lon, :lat, :minutes, :clock)',
      { ...site, file },
    );
    for (const [day, readings] of days) this.putWeather(source, day, readings);
    return source;
  }

  private putWeather(source: number, day: Minute, readings: Readings): void {
    this.sql.run('REPLACE INTO weather_days VALUES (?, ?, ?)', source, day, encodeReadings(readings));
  }

  /** Lays hourly readings over a source's own. Returns the first day that changed, or MAX_TIME. */
  overlayWeather(source: number, days: ReadonlyMap<Minute, Readings>): Minute {
    let changed = MAX_TIME;
    for (const [day, latest] of days) {
      const old = this.sql.value<Buffer>('SELECT readings FROM weather_days WHERE source = ? AND day = ?', source, day);
      const { readings } = mergeReadings(old ? [latest, decodeReadings(old)] : [latest]);
      if (old?.equals(encodeReadings(readings))) continue;
      this.putWeather(source, day, readings);
      changed = Math.min(changed, day);
    }
    return changed;
  }

  recordWeatherHistory(source: number, from: Minute, until: Minute): void {
    this.sql.run(
      `UPDATE weather_sources SET history_from = min(coalesce(history_from, :from), :from),
         history_until = max(coalesce(history_until, :until), :until) WHERE id = :source`,
      { source, from, until },
    );
  }

  setWeatherEffects(station: number, effects: readonly WeatherEffect[] | null): void {
    if (effects) this.sql.run('REPLACE INTO weather_effects VALUES (?, ?)', station, JSON.stringify(effects));
    else this.sql.run('DELETE FROM weather_effects WHERE station = ?', station);
  }

  dropWeather(files: readonly number[]): void {
    for (const file of files) this.sql.run('DELETE FROM weather_sources WHERE file = ?', file);
  }

  addRoadEvents(file: number, events: readonly RoadEvent[]): void {
    for (const event of events) {
      const { kind, start, end, lon, lat, streets, text } = event;
      this.sql.insert('road_events', file, kind, start, end, sizeOf(event), lon, lat, streets, text);
    }
  }

  dropRoadEvents(files: readonly number[]): void {
    for (const file of files) this.sql.run('DELETE FROM road_events WHERE file = ?', file);
  }

  setNearness(nearness: Nearness): void {
    this.sql.run("REPLACE INTO settings VALUES ('nearness', ?)", JSON.stringify(nearness));
  }

  /** Throws if a region is unknown. */
  checkRegion(region: string): void {
    if (!this.sql.has('SELECT 1 FROM holidays WHERE region = ?', region)) this.calendar.official(region, 2000);
  }

  /** Stores the years in the calendar's cache, so that they are computed once and only a migration changes them. */
  saveHolidays(): void {
    for (const [region, year, dates] of this.calendar.computed.splice(0))
      this.sql.run('INSERT OR IGNORE INTO holidays VALUES (?, ?, ?)', region, year, JSON.stringify(dates));
  }
}
