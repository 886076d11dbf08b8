import type { Nearness, RoadEvent } from '../../domain/related.js';
import { HOUR, MAX_TIME, type Minute } from '../../domain/time.js';
import { mergeReadings, type Readings, type WeatherEffect } from '../../domain/weather.js';
import { decodeReadings, encodeReadings } from '../encoding/codecs.js';
import { ContextQueries, type WeatherSite } from './queries.js';

function sizeOf({ start, end }: RoadEvent): number {
  let size = 0;
  while (end - start > HOUR * 8 ** size) size++;
  return size;
}

export class ContextRepository extends ContextQueries {
  addWeather(
    file: number,
    { name, lon, lat, minutes, clock }: WeatherSite,
    days: ReadonlyMap<Minute, Readings>,
  ): number {
    const source = this.sql.run(
      'INSERT INTO weather_sources (file, name, lon, lat, minutes, clock) VALUES (?, ?, ?, ?, ?, ?)',
      file,
      name,
      lon,
      lat,
      minutes,
      clock,
    );
    for (const [day, readings] of days) this.putWeather(source, day, readings);
    return source;
  }

  private putWeather(source: number, day: Minute, readings: Readings): void {
    this.sql.run('INSERT OR REPLACE INTO weather_days VALUES (?, ?, ?)', source, day, encodeReadings(readings));
  }

  /** Lays hourly readings over a source's own. Returns the first day that changed, or MAX_TIME. */
  overlayWeather(source: number, days: ReadonlyMap<Minute, Readings>): Minute {
    let changed = MAX_TIME;
    for (const [day, fresh] of days) {
      const old = this.sql.value<Buffer>('SELECT readings FROM weather_days WHERE source = ? AND day = ?', source, day);
      const { readings } = mergeReadings(old ? [fresh, decodeReadings(old)] : [fresh]);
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
    if (effects) this.sql.run('INSERT OR REPLACE INTO weather_effects VALUES (?, ?)', station, JSON.stringify(effects));
    else this.sql.run('DELETE FROM weather_effects WHERE station = ?', station);
  }

  dropWeather(files: readonly number[]): void {
    for (const file of files) this.sql.run('DELETE FROM weather_sources WHERE file = ?', file);
  }

  addRoadEvents(file: number, events: readonly RoadEvent[]): void {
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

  dropRoadEvents(files: readonly number[]): void {
    for (const file of files) this.sql.run('DELETE FROM road_events WHERE file = ?', file);
  }

  setNearness(nearness: Nearness): void {
    this.sql.run("INSERT OR REPLACE INTO settings VALUES ('nearness', ?)", JSON.stringify(nearness));
  }

  /** Throws if a region is unknown. */
  checkRegion(region: string): void {
    if (!this.sql.get('SELECT 1 FROM holidays WHERE region = ?', region)) this.calendar.official(region, 2000);
  }

  /** Stores the years in the calendar's cache, so that they are computed once and only a migration changes them. */
  saveHolidays(): void {
    for (const [region, year, dates] of this.calendar.computed.splice(0))
      this.sql.run('INSERT OR IGNORE INTO holidays VALUES (?, ?, ?)', region, year, JSON.stringify(dates));
  }
}
