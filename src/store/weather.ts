import { endianness } from 'node:os';
import { type Located, metresBetween, placeOf } from '../domain/distance.js';
import { MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import {
  mergeReadings,
  type Readings,
  type WeatherDay,
  type WeatherEffect,
  type WeatherOn,
} from '../domain/weather.js';
import type { Sql } from './sql.js';

/** Weather from further away than this says too little of a station. */
export const WEATHER_METRES = 50_000;

/** The weather of one place, as a file gives it. */
export interface WeatherSite extends Located {
  readonly name: string;
  readonly minutes: number;
  /** In words, how its times were taken. */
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

const littleEndian = (bytes: Buffer) => (endianness() === 'LE' ? bytes : bytes.swap32());
const encode = (readings: Readings) => littleEndian(Buffer.from(readings.slice().buffer));
const decode = (blob: Uint8Array) => new Float32Array(new Uint8Array(littleEndian(Buffer.from(blob))).buffer);

/** The weather, by source and day, on the stations' clock. */
export class Weather {
  constructor(private readonly sql: Sql) {}

  add(file: number, { name, lon, lat, minutes, clock }: WeatherSite, days: ReadonlyMap<Minute, Readings>): number {
    const source = this.sql.run(
      'INSERT INTO weather_sources (file, name, lon, lat, minutes, clock) VALUES (?, ?, ?, ?, ?, ?)',
      file,
      name,
      lon,
      lat,
      minutes,
      clock,
    );
    for (const [day, readings] of days) this.put(source, day, readings);
    return source;
  }

  private put(source: number, day: Minute, readings: Readings): void {
    this.sql.run('INSERT OR REPLACE INTO weather_days VALUES (?, ?, ?)', source, day, encode(readings));
  }

  /** Lays hourly readings over a source's own. Returns the first day that changed, or MAX_TIME. */
  overlay(source: number, days: ReadonlyMap<Minute, Readings>): Minute {
    let changed = MAX_TIME;
    for (const [day, fresh] of days) {
      const old = this.sql.value<Buffer>('SELECT readings FROM weather_days WHERE source = ? AND day = ?', source, day);
      const { readings } = mergeReadings(old ? [fresh, decode(old)] : [fresh]);
      if (old?.equals(encode(readings))) continue;
      this.put(source, day, readings);
      changed = Math.min(changed, day);
    }
    return changed;
  }

  recordHistory(source: number, from: Minute, until: Minute): void {
    this.sql.run(
      `UPDATE weather_sources SET history_from = min(coalesce(history_from, :from), :from),
         history_until = max(coalesce(history_until, :until), :until) WHERE id = :source`,
      { source, from, until },
    );
  }

  effectsAt(station: number): WeatherEffect[] {
    return JSON.parse(this.sql.value<string>('SELECT effects FROM weather_effects WHERE station = ?', station) ?? '[]');
  }

  setEffects(station: number, effects: readonly WeatherEffect[] | null): void {
    if (effects) this.sql.run('INSERT OR REPLACE INTO weather_effects VALUES (?, ?)', station, JSON.stringify(effects));
    else this.sql.run('DELETE FROM weather_effects WHERE station = ?', station);
  }

  drop(files: readonly number[]): void {
    for (const file of files) this.sql.run('DELETE FROM weather_sources WHERE file = ?', file);
  }

  /** Those of accepted files, the latest first. */
  sources(): WeatherSource[] {
    return this.sql.all(
      `SELECT w.id, w.file, f.path, w.name, w.lon, w.lat, w.minutes, w.clock,
         w.history_from AS historyFrom, w.history_until AS historyUntil,
         (SELECT min(day) FROM weather_days WHERE source = w.id) AS first,
         (SELECT max(day) FROM weather_days WHERE source = w.id) AS last
       FROM weather_sources w CROSS JOIN files f ON f.id = w.file WHERE f.status = 'accepted' ORDER BY f.rank DESC, w.id`,
    );
  }

  /**
   * Those that speak for a station, the best first: hourly before daily, then the nearest, then the latest. A source with
   * no place is for every station. A station with no place takes the others too, unless they lie far apart.
   */
  sourcesFor(station: Located, all: readonly WeatherSource[] = this.sources()): WeatherSource[] {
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
  at(station: Located, from: Minute = MIN_TIME, until: Minute = MAX_TIME): WeatherOn | undefined {
    const sources = this.sourcesFor(station);
    if (sources.length === 0) return undefined;
    const days = this.days(sources, from, until);
    return (day) => days.get(day);
  }

  /** What some sources, the best first, have for the days that begin in `[from, until)`. */
  days(sources: readonly WeatherSource[], from: Minute = MIN_TIME, until: Minute = MAX_TIME): Map<Minute, WeatherDay> {
    const days = new Map<Minute, WeatherDay>();
    for (const { id, first, last } of sources) {
      if (last < from || first >= until) continue;
      const rows = this.sql.all<{ day: Minute; readings: Buffer }>(
        'SELECT day, readings FROM weather_days WHERE source = ? AND day >= ? AND day < ?',
        id,
        from,
        until,
      );
      for (const { day, readings } of rows) {
        const better = days.get(day);
        const merged = mergeReadings([...(better ? [better.readings] : []), decode(readings)]);
        days.set(day, better?.isDaily ? { ...merged, isDaily: true } : merged);
      }
    }
    return days;
  }
}
