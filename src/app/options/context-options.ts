import type { Place } from '../../domain/station.js';
import { UNIT_SYSTEMS } from '../../enrichment/hints.js';
import type { Options } from './options.js';
import * as is from './values.js';

const COLUMN = is.text('COLUMN');

const place: is.ValueKind<Place> = {
  placeholder: 'LAT,LON',
  expected: 'a latitude and a longitude in degrees, such as 47.65,-122.35',
  parse(given) {
    const [, lat = Number.NaN, lon = Number.NaN] = (/^\s*(-?[\d.]+)\s*,\s*(-?[\d.]+)\s*$/.exec(given) ?? []).map(
      Number,
    );
    return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lon, lat } : undefined;
  },
};

/** What a mapping can say of files of weather or road events. Each is a flag too. */
export const CONTEXT_HINTS = {
  zone: { kind: is.timeZone, help: "The zone in which the file's times are written, if it does not say" },
  timezone: { kind: is.timeZone, help: "The zone of the stations' clocks", otherwise: 'from their places' },
  units: {
    kind: is.oneOf('UNITS', UNIT_SYSTEMS),
    help: "Where the headings state none: metric (°C, mm, snow in cm), us (°F, inches) or GHCN's tenths",
  },
  place: { kind: place, help: 'Where the weather was measured' },
  temperatureColumn: { kind: COLUMN, help: "The temperature's column" },
  rainColumn: { kind: COLUMN, help: "The precipitation's column" },
  snowColumn: { kind: COLUMN, help: "The snowfall's column" },
} as const satisfies Options;
