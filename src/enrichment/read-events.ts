import type { RoadEvent } from '../domain/related.js';
import type { Place } from '../domain/station.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { Zone } from '../domain/time-zone.js';
import { InputError, type Reject } from '../formats/errors.js';
import { ABSENT, type Columns, field, present } from '../formats/layouts/columns/columns.js';
import { hasUtcWord } from '../formats/layouts/columns/vocabulary.js';
import { forEachRow } from '../formats/layouts/header-rows.js';
import { LIMITS } from '../formats/limits.js';
import type { Row } from '../formats/tables/table.js';
import { loadPointReader, placeOfDegrees } from '../formats/values/place.js';
import { isMissing } from '../formats/values/volume.js';
import { counted, quoted, tidy } from '../util/text.js';
import { type ContextTable, isNonData, nothingRead, widthProblem } from './find-context.js';
import type { ContextHints } from './hints.js';
import { type EventLayout, LIST_COLUMNS } from './kinds.js';
import { localTime, offsetIn, timeColumns, timeReaderFor, timeText, unknownZone, type ZoneAt } from './times.js';

/** Where a layout has each part of an event. */
interface EventColumns {
  /** A stamp, or a date and a time of day. */
  readonly start: readonly number[];
  readonly end: readonly number[];
  readonly lon: number;
  readonly lat: number;
  readonly point: number;
  /** The column that names each row's zone, for times with an offset. */
  readonly zone: number;
  /** Its times are local, whatever offset a copy has given them. */
  readonly isLocal: boolean;
  describe(row: Row): { kind: string; text: string; streets: string };
}

const textIn = (row: Row, column = ABSENT) => (isMissing(field(row, column)) ? '' : tidy(field(row, column)));
const joined = (separator: string, ...parts: string[]) => parts.filter(Boolean).join(separator);

function casualties(row: Row, injured: number, killed: number): string {
  const some = (column: number, what: string) =>
    Number(field(row, column)) > 0 ? counted(Number(field(row, column)), what, what) : '';
  return joined(', ', some(killed, 'killed'), some(injured, 'injured'));
}

const published = (columns: Columns) => ({
  end: [],
  point: columns.find('location'),
  zone: ABSENT,
  isLocal: true,
  lon: columns.find('longitude', 'startlng'),
  lat: columns.find('latitude', 'startlat'),
});

function nationwide(columns: Columns, kind: string): EventColumns {
  const [description, street] = [columns.find('description'), columns.find('street')];
  return {
    ...published(columns),
    start: [columns.find('starttime')],
    end: present(columns.find('endtime')),
    describe: (row) => ({ kind, text: textIn(row, description) || textIn(row, street), streets: '' }),
  };
}

const EVENT_LAYOUTS: Readonly<Record<EventLayout, (columns: Columns) => EventColumns>> = {
  'nyc-collisions'(columns) {
    const [on, cross, off] = ['on', 'cross', 'off'].map((which) => columns.find(`${which}streetname`));
    const [injured, killed] = [columns.find('numberofpersonsinjured'), columns.find('numberofpersonskilled')];
    return {
      ...published(columns),
      start: [columns.find('crashdate'), columns.find('crashtime')],
      describe(row) {
        // The portal's API has the cross street and the address under each other's names.
        const [street, other] = [textIn(row, on), textIn(row, cross) || textIn(row, off)];
        const text = joined(', ', joined(' at ', street, other), casualties(row, injured, killed));
        // One street may be miles long, but a bridge or tunnel is a place.
        const isPlace = street !== '' && (other !== '' || /\b(bridge|tunnel)\b/i.test(street));
        return { kind: 'crash', text, streets: isPlace ? joined(' ', street, other) : '' };
      },
    };
  },
  'chicago-crashes'(columns) {
    const address = ['streetno', 'streetdirection', 'streetname'].map((name) => columns.find(name));
    const [injured, killed] = [columns.find('injuriestotal'), columns.find('injuriesfatal')];
    return {
      ...published(columns),
      start: [columns.find('crashdate')],
      describe(row) {
        const where = joined(' ', ...address.map((column) => textIn(row, column)));
        return { kind: 'crash', text: joined(', ', where, casualties(row, injured, killed)), streets: '' };
      },
    };
  },
  'us-accidents': (columns) => nationwide(columns, 'crash'),
  'us-congestion': (columns) => ({
    ...nationwide(columns, 'congestion'),
    zone: columns.find('localtimezone'),
    isLocal: false,
  }),
  events(columns) {
    const find = (part: keyof typeof LIST_COLUMNS) => columns.find(...LIST_COLUMNS[part]);
    const isClock = (column: number) => column !== ABSENT && columns.profile(column).kind === 'clock';
    const timeOf = (whole: number, date: number, clock: number) =>
      whole !== ABSENT && !isClock(whole) ? [whole] : present(date, whole === ABSENT ? clock : whole);
    const start = timeOf(find('start'), find('startDate'), find('startClock'));
    const endsThatDay = find('endDate') === ABSENT && (isClock(find('end')) || isClock(find('endClock')));
    const [kind, text, streets] = [find('kind'), find('text'), find('streets')];
    return {
      start,
      end: timeOf(find('end'), endsThatDay ? (start[0] ?? ABSENT) : find('endDate'), find('endClock')),
      lon: find('lon'),
      lat: find('lat'),
      point: find('point'),
      zone: ABSENT,
      isLocal: false,
      describe: (row) => ({
        kind: textIn(row, kind).toLowerCase() || (columns.keys[text] === 'closure' ? 'closure' : 'event'),
        text: textIn(row, text),
        streets: textIn(row, streets),
      }),
    };
  },
};

const BATCH_EVENTS = 5000;
/** Checking a name costs a search of all stations. */
const MAX_NAMES = 200;
const MAX_TEXT = 200;

export const hasClock = (text: string) =>
  /\d:\d\d|\d ?[ap]\.?m\b|^\s*\d{9,}|\d[.,]\d+\s*$/i.test(text.replace(/\d+\.\d+\.\d+/, ''));

function zoneNamed(name: string): Zone | undefined {
  try {
    return isMissing(name) ? undefined : Zone.named(name.trim());
  } catch {
    return undefined;
  }
}

/** Where the clocks go back, 01:10 may come after 01:50. */
function isRepeatedHour(zone: Zone | undefined, earlier: Minute, later: Minute): boolean {
  const change = zone?.changeNear(earlier);
  return change?.kind === 'repeated' && change.from <= earlier && later < change.until;
}

/** Reads a table of road events, and hands them on a few thousand at a time. */
export async function readEvents(
  table: ContextTable & { kind: 'events' },
  hints: ContextHints,
  zoneAt: ZoneAt,
  onBatch: (events: readonly RoadEvent[]) => void,
) {
  const { columns, layout } = table;
  const isList = layout === 'events';
  const found = EVENT_LAYOUTS[layout](columns);
  const plan = isList && hints.timeColumn ? { ...found, start: timeColumns(columns, hints) } : found;
  const isTime = (column: number) => plan.start.includes(column) || plan.end.includes(column);
  const times = await timeReaderFor(table, hints, isTime, isList ? undefined : 'mdy');
  const points = plan.point === ABSENT ? undefined : loadPointReader();

  const utcColumns = [...plan.start, ...plan.end].filter(
    (column) => column !== ABSENT && hasUtcWord(columns.words(column)),
  );
  const zoneOf = (row: Row, place: Place | undefined) => zoneNamed(field(row, plan.zone)) ?? zoneAt(place);

  function timeIn(row: Row, parts: readonly number[], line: number, place: Place | undefined): Minute | string {
    const text = timeText(row, parts);
    const time = times.read(text, line, parts.length > 2);
    if (typeof time === 'string' || !hasClock(text)) return time;
    const stated = times.offset ?? (parts.some((column) => utcColumns.includes(column)) ? 0 : undefined);
    const offset = hints.zone === undefined ? stated : (stated ?? offsetIn(hints.zone, time));
    if (offset === undefined || (plan.isLocal && hints.zone === undefined)) return time;
    const zone = zoneOf(row, place);
    if (!zone && (offset === 0 || hints.zone !== undefined)) throw unknownZone();
    return zone ? localTime(time, offset, zone) : time;
  }

  function eventIn(row: Row, line: number): RoadEvent | string {
    const [lon, lat, point] = [field(row, plan.lon), field(row, plan.lat), field(row, plan.point)];
    const coordinates = placeOfDegrees(lon, lat) ?? points?.place(point);
    if (isList && !coordinates && ![lon, lat, point].every(isMissing))
      return `${quoted(point || `${lat}, ${lon}`)} is not a latitude and longitude in degrees`;
    const { kind, text, streets } = plan.describe(row);
    const place = coordinates ?? (streets === '' ? hints.place : undefined);
    if (!isList && !place && streets === '') return 'it has neither coordinates nor a street corner';
    const start = timeIn(row, plan.start, line, place);
    if (typeof start === 'string') return start;
    const isFilled = (column = ABSENT) => column !== ABSENT && !isMissing(field(row, column));
    const hasEnd = isFilled(plan.end.at(-1)) || (plan.end[0] !== plan.start[0] && isFilled(plan.end[0]));
    const ending = hasEnd ? plan.end : plan.start;
    let end = timeIn(row, ending, line, place);
    if (typeof end === 'string') return end;
    // A date alone is the whole day, and 22:00 to 05:00 ends on the next one.
    if (!hasClock(timeText(row, ending))) end = dayStart(end) + DAY;
    else if (end < start && isRepeatedHour(zoneOf(row, place), end, start)) end = start;
    else if (end < start && ending[0] === plan.start[0]) end += DAY;
    if (end < start) return 'it ends before it starts';
    const short = text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT - 1)}…` : text;
    return {
      kind: kind.slice(0, 40),
      start,
      end,
      lon: place?.lon ?? null,
      lat: place?.lat ?? null,
      streets,
      text: short,
    };
  }

  const total = { events: 0, first: MAX_TIME, last: MIN_TIME, everywhere: 0 };
  /** The stations and streets named by the events of a user's list that have no coordinates. */
  const names = new Set<string>();
  const [batch, rejects]: [RoadEvent[], Reject[]] = [[], []];
  const rejectRow = (text: string, line: number, reason: string) => {
    if (rejects.push({ line, counts: 1, reason, text }) > LIMITS.rejectedRows)
      throw new InputError(`too many of its rows cannot be read. Line ${rejects[0]!.line}: ${rejects[0]!.reason}`);
  };
  const add = (row: Row, line: number) => {
    if (isNonData(row, columns)) return;
    const event = widthProblem(row, columns) ?? eventIn(row, line);
    if (typeof event === 'string') return rejectRow(row.join(), line, event);
    total.events++;
    total.everywhere += Number(event.lat === null && event.streets === '');
    if (isList && event.lat === null && event.streets !== '' && names.size < MAX_NAMES) names.add(event.streets);
    total.first = Math.min(total.first, event.start);
    total.last = Math.max(total.last, event.end);
    if (batch.push(event) === BATCH_EVENTS) onBatch(batch.splice(0));
  };
  const lines = await forEachRow(table, { add, rejectRow });
  onBatch(batch);
  if (total.events === 0)
    throw nothingRead('events', rejects, 'it has a header but no events; check that the export or copy finished');
  const warning = `${total.everywhere} of its events have no lat and lon, station or street, and are taken to concern every station`;
  return { ...total, lines, rejects, warnings: total.everywhere > 0 ? [warning] : [], names };
}
