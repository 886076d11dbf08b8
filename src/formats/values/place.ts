import { createRequire } from 'node:module';
import type { Place } from '../../domain/station.js';

/** New York State Plane, Long Island zone, in US survey feet. */
const EPSG_2263 =
  '+proj=lcc +lat_0=40.1666666666667 +lon_0=-74 +lat_1=41.0333333333333 +lat_2=40.6666666666667 ' +
  '+x_0=300000 +y_0=0 +datum=NAD83 +units=us-ft';

type Pair = [number, number];

const areDegrees = ([x, y]: Pair) => Math.abs(x) <= 180 && Math.abs(y) <= 90;

/** Exports write 0, 0 for a place that they do not know. */
const isKnown = ([x, y]: Pair) => Number.isFinite(x + y) && (x !== 0 || y !== 0);

function placeAt(pair: Pair): Place | undefined {
  const [lon = 0, lat = 0] = pair.map((degrees) => Number(degrees.toFixed(7)));
  return isKnown(pair) && areDegrees(pair) ? { lon, lat } : undefined;
}

const coordinate = (text: string) =>
  text.trim() === '' ? Number.NaN : Number(text.normalize('NFKC').replace('−', '-').replace(',', '.'));

export const placeOfDegrees = (lon: string, lat: string): Place | undefined =>
  placeAt([coordinate(lon), coordinate(lat)]);

function pointOf(wkt: string): Pair | undefined {
  const [, x = '', y = ''] = /POINT\s*Z?\s*\(\s*([^\s)]+)\s+([^\s)]+)/i.exec(wkt) ?? [];
  const pair: Pair = [coordinate(x), coordinate(y)];
  return isKnown(pair) ? pair : undefined;
}

/** Reads WKT points, whether they are in NYC's feet or in degrees. */
export function loadPointReader() {
  // Its CommonJS build is one file, and loads in a third of the time.
  const proj4: typeof import('proj4') = createRequire(import.meta.url)('proj4');
  const projection = proj4(EPSG_2263, 'WGS84');
  return {
    place(wkt: string): Place | undefined {
      const point = pointOf(wkt);
      return point && placeAt(areDegrees(point) ? point : projection.forward(point));
    },
    feet(wkt: string): Pair | undefined {
      const point = pointOf(wkt);
      return point && areDegrees(point) ? projection.inverse(point) : point;
    },
  };
}
