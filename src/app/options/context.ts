import { DEFAULT_NEARNESS } from '../../domain/related.js';
import { UNIT_SYSTEMS } from '../../enrichment/hints.js';
import { HINTS, READING } from './options.js';
import * as is from './values.js';

const COLUMN = is.text('COLUMN');

const isOnEarth = ({ lon, lat }: { lon: number; lat: number }) => Math.abs(lat) <= 90 && Math.abs(lon) <= 180;

const place = is
  .matching(/^\s*-?[\d.]+\s*,\s*-?[\d.]+\s*$/)
  .transform((given) => ({ lon: Number(given.split(',')[1]), lat: Number(given.split(',')[0]) }))
  .refine(isOnEarth)
  .meta({ placeholder: 'LAT,LON', expected: 'a latitude and a longitude in degrees, such as 47.65,-122.35' });

/** What a mapping can say of files of weather or road events. Each is a flag too. */
export const CONTEXT_HINTS = {
  zone: is.timeZone.describe("The zone in which the file's times are written, if it does not say"),
  timezone: is.timeZone.meta({ description: "The zone of the stations' clocks", defaultText: 'from their places' }),
  units: is
    .oneOf('UNITS', UNIT_SYSTEMS)
    .describe("Where the headings state none: metric (°C, mm, snow in cm), us (°F, inches) or GHCN's tenths"),
  place: place.describe('Where the weather was measured'),
  temperatureColumn: COLUMN.describe("The temperature's column"),
  rainColumn: COLUMN.describe("The precipitation's column"),
  snowColumn: COLUMN.describe("The snowfall's column"),
};

const { timeColumn, dateOrder, dateFormat, timeMarks, sheet } = HINTS;

const server = is
  .matching(/^https?:\/\/.*/i)
  .refine(URL.canParse)
  .meta({ placeholder: 'URL', expected: 'an address such as http://localhost:8080' });

export const ADD_OPTIONS = {
  ...CONTEXT_HINTS,
  timeColumn,
  dateOrder,
  dateFormat,
  timeMarks,
  sheet,
  mapping: READING.mapping,
  strict: is.boolean.describe('Exit with 1 if anything is rejected'),
};

export const FETCH_OPTIONS = {
  since: is.moment.meta({ description: 'No history before this date', defaultText: 'the first count' }),
  place: place.describe('Where the stations that have no place are'),
  timezone: CONTEXT_HINTS.timezone,
  server: server.describe('An Open-Meteo server of your own, in place of the public one'),
};

export const SET_OPTIONS = {
  radius: is
    .integerFrom(0)
    .meta({ description: 'The metres from the station', defaultText: String(DEFAULT_NEARNESS.metres) }),
  window: is
    .integerFrom(0)
    .meta({ description: 'The minutes before and after the incident', defaultText: String(DEFAULT_NEARNESS.minutes) }),
};
