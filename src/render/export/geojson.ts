import type { CountedStation } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { reportFields, rowOf, STATION_FIELDS } from '../rows.js';
import { jsonText } from './text.js';

/** A point for each station, longitude first. One whose place is unknown has a null geometry. */
export function* geojson(store: Store, stations: readonly CountedStation[]): Generator<string> {
  const fields = reportFields(store);
  yield '{"type":"FeatureCollection","features":[';
  for (const [index, station] of stations.entries()) {
    const { id, direction, lon, lat } = station;
    const feature = {
      type: 'Feature',
      id,
      geometry: lon === null || lat === null ? null : { type: 'Point', coordinates: [lon, lat] },
      properties: { ...rowOf(STATION_FIELDS, station), direction, ...rowOf(fields, station) },
    };
    yield `${index > 0 ? ',' : ''}\n${jsonText(feature)}`;
  }
  yield '\n]}\n';
}
