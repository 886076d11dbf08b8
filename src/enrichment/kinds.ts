import { keyOf } from '../formats/layouts/columns/columns.js';
import { hasVolumeWord, wordsOf } from '../formats/layouts/columns/vocabulary.js';
import type { Row } from '../formats/tables/table.js';
import type { ContextHints } from './hints.js';
import { isAllWeather, quantitiesIn } from './weather/headings.js';

type WeatherLayout = 'open-meteo' | 'ghcn-daily' | 'ghcn-elements' | 'weather';
export type EventLayout = 'nyc-collisions' | 'chicago-crashes' | 'us-accidents' | 'us-congestion' | 'events';

export type Kind = { readonly mayHoldCounts: boolean } & (
  | { readonly kind: 'weather'; readonly layout: WeatherLayout }
  | { readonly kind: 'events'; readonly layout: EventLayout }
);

const PUBLISHED: readonly (readonly [EventLayout, ...string[]])[] = [
  ['nyc-collisions', 'crashdate', 'crashtime', 'onstreetname'],
  ['chicago-crashes', 'crashdate', 'streetname', 'firstcrashtype'],
  ['us-congestion', 'starttime', 'startlat', 'startlng', 'delayfromtypicaltraffic'],
  ['us-accidents', 'starttime', 'startlat', 'startlng', 'severity'],
];

/** The columns of a plain list of events, by their headings as `keyOf` gives them. */
export const LIST_COLUMNS = {
  start: ['start', 'startdatetime', 'starts', 'begin', 'from', 'when', 'timestamp', 'datetime'],
  startDate: ['startdate', 'date', 'day'],
  startClock: ['starttime', 'time'],
  end: ['end', 'enddatetime', 'ends', 'until', 'to'],
  endDate: ['enddate'],
  endClock: ['endtime'],
  kind: ['kind', 'type', 'eventtype', 'category'],
  text: [
    'description',
    'event',
    'eventname',
    'closure',
    'title',
    'what',
    'reason',
    'purpose',
    'summary',
    'name',
    'notes',
    'note',
  ],
  streets: ['station', 'stationid', 'segmentid', 'streets', 'street', 'road', 'where', 'location'],
  lon: ['lon', 'lng', 'long', 'longitude'],
  lat: ['lat', 'latitude'],
  point: ['point', 'wkt', 'wktgeom', 'geometry'],
  other: ['', 'id', 'eventid', 'borough', 'area', 'source', 'status'],
} as const;

const LISTED = new Set<string>(Object.values(LIST_COLUMNS).flat());

/** A station's particulars, and the elements of GHCN's readme.txt. */
const GHCN_COLUMN =
  /^(station|stationname|name|date|latitude|longitude|elevation|(prcp|snow|snwd|t(max|min|avg|obs|sun|hic)|a(c[ms][ch]|dpt|s[lt]p|wbt|wdr|wnd)|(da|md)(ev|pr|sf|t[nx]|wm)|dwpr|evap|f[mr][tg][mbt]|frth|gaht|m[nx]pn|pgtm|psun|rh(av|m[nx])|s[nx]\d\d|w[ds]f[\dgim]|wdmv|wes[df]|w[tv]\d\d)(attributes)?|)$/;

/** Every file of the kinds below has one of these in its header, and few files of counts do. */
const KEYWORDS =
  /te?mp|tavg|tmax|tmin|prcp|precip|nieder|rain|snow|snwd|offset|element|crash|severity|kind|type|categ|descr|event|closure|title|what|reason|purpose|summary/i;

const keysOf = (headings: Row) => headings.map((heading) => keyOf(heading.replace(/\(mins?\)/i, '')));

/**
 * What a table with these headings holds. Counts that have the weather beside them stay counts, unless the file
 * is loaded explicitly as context or its columns are named.
 */
export function kindOf(headings: Row, hints: ContextHints = {}, isExplicit = false): Kind | undefined {
  const keys = keysOf(headings);
  const has = (...names: readonly string[]) => names.some((name) => keys.includes(name));
  const hasVolume = headings.some((heading) => hasVolumeWord(wordsOf(heading)));
  const published = PUBLISHED.find(([, ...names]) => names.every((name) => has(name)));
  if (published) return { kind: 'events', layout: published[0], mayHoldCounts: false };
  if (has('element') && has('date') && has('datavalue', 'value'))
    return { kind: 'weather', layout: 'ghcn-elements', mayHoldCounts: false };
  if (has('utcoffsetseconds') && has('latitude') && !hasVolume)
    return { kind: 'weather', layout: 'open-meteo', mayHoldCounts: false };

  const isNamed = [hints.temperatureColumn, hints.rainColumn, hints.snowColumn].some(Boolean);
  const hasTime =
    hints.timeColumn !== undefined || keys.some((key) => /time|date|^(day|year|when|start|from)$/.test(key));
  if (hasTime && (isNamed || quantitiesIn(headings).size > 0)) {
    const isGhcn = has('station') && has('date') && has('prcp', 'tmax', 'tmin', 'tavg', 'snwd');
    const mayHoldCounts = !(isGhcn && keys.every((key) => GHCN_COLUMN.test(key))) && !isAllWeather(headings);
    const isOpenMeteo = has('time') && keys.some((key) => key.startsWith('temperature2m'));
    const layout = isGhcn ? 'ghcn-daily' : isOpenMeteo ? 'open-meteo' : 'weather';
    return mayHoldCounts && !isExplicit && !isNamed
      ? undefined
      : { kind: 'weather', layout, mayHoldCounts: mayHoldCounts && !isNamed };
  }

  const { start, startDate, startClock, kind, text } = LIST_COLUMNS;
  const hasDescription = has(...kind, ...text.filter((name) => isExplicit || !/^(name|notes?)$/.test(name)));
  const mayHoldCounts = !keys.every((key) => LISTED.has(key));
  const isList = (hints.timeColumn !== undefined || has(...start, ...startDate, ...startClock)) && hasDescription;
  return isList && !hasVolume && (isExplicit || !mayHoldCounts)
    ? { kind: 'events', layout: 'events', mayHoldCounts }
    : undefined;
}

/** Whether a table is weather or road events and nothing else. */
export const isContextHeader = (headings: Row): boolean =>
  KEYWORDS.test(headings.join()) && kindOf(headings) !== undefined;
