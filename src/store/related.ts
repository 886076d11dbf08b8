import { type Located, placeOf } from '../domain/distance.js';
import type { Incident } from '../domain/incident.js';
import { eventTexts, type Related, UNRELATED, weatherText } from '../domain/related.js';
import type { Searchable } from '../domain/station-search.js';
import { DAY, dayStart } from '../domain/time.js';
import { RoadEvents } from './road-events.js';
import type { Sql } from './sql.js';
import { Weather } from './weather.js';

type Occasion = Pick<Incident, 'start' | 'end' | 'minutes'> & { readonly key: number };

/**
 * Gives incidents the weather and road events around them. That is looked up whenever they are read and never stored
 * with them, so context that comes late, or is forgotten, needs no other step.
 */
export function withRelated<T extends Occasion>(sql: Sql, incidents: readonly T[]): (T & { related: Related })[] {
  if (incidents.length === 0 || !sql.get('SELECT 1 FROM weather_sources UNION ALL SELECT 1 FROM road_events LIMIT 1'))
    return incidents.map((incident) => Object.assign(incident, { related: UNRELATED }));
  const [weather, roadEvents] = [new Weather(sql), new RoadEvents(sql)];
  const [sources, nearness] = [weather.sources(), roadEvents.nearness()];
  return incidents.map((incident) => {
    const { key, start, end, minutes } = incident;
    const station = sql.get<Searchable & Located>(
      'SELECT id, name, area, direction, lon, lat FROM stations WHERE key = ?',
      key,
    )!;
    const until = end + minutes;
    const days = weather.days(weather.sourcesFor(station, sources), dayStart(start) - DAY, until);
    const events = roadEvents.around(
      start - nearness.minutes,
      until + nearness.minutes,
      placeOf(station),
      nearness.metres,
    );
    const related = {
      weather: weatherText((day) => days.get(day), start, until),
      events: eventTexts(events, station, start, nearness),
    };
    return Object.assign(incident, { related });
  });
}
