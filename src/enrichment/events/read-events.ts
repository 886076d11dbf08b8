import type { RoadEvent } from '../../domain/road-event.js';
import type { Place } from '../../domain/station.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import { Zone } from '../../domain/time-zone.js';
import { ABSENT, field } from '../../formats/layouts/columns/columns.js';
import { saysUtc } from '../../formats/layouts/columns/vocabulary.js';
import { LIMITS } from '../../formats/limits.js';
import { InputError, type Reject } from '../../formats/refusal.js';
import { isBlank, type Row } from '../../formats/tables/table.js';
import { loadPointReader, placeOfDegrees } from '../../formats/values/place.js';
import { isMissing } from '../../formats/values/volume.js';
import { quoted } from '../../util/text.js';
import type { ContextTable } from '../find-context.js';
import type { ContextHints } from '../hints.js';
import type { ZoneAt } from '../local-zone.js';
import { localTime, offsetIn, timeColumns, timeReaderFor, timeText, unknownZone } from '../times.js';
import { EVENT_PLANS } from './layouts.js';

const EVENTS_A_WRITE = 5000;
/** Each costs a search of all stations. */
const NAMES_KEPT = 200;
const MAX_TEXT = 200;

const hasClock = (text: string) =>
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
  { columns, splitting, firstLine, layout }: ContextTable & { kind: 'events' },
  hints: ContextHints,
  zoneAt: ZoneAt,
  keep: (events: readonly RoadEvent[]) => void,
) {
  const isList = layout === 'events';
  const found = EVENT_PLANS[layout](columns);
  const plan = isList && hints.timeColumn ? { ...found, start: timeColumns(columns, hints) } : found;
  const width = columns.all.length;
  const isTime = (column: number) => plan.start.includes(column) || plan.end.includes(column);
  const times = await timeReaderFor({ splitting, firstLine, width }, hints, isTime, isList ? undefined : 'mdy');
  const points = plan.point === ABSENT ? undefined : await loadPointReader();

  const utcColumns = [...plan.start, ...plan.end].filter(
    (column) => column !== ABSENT && saysUtc(columns.words(column)),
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
    if (row.length > width && !row.slice(width).every(isBlank))
      return `it has ${row.length} fields, and the header has ${width}`;
    const [lon, lat, point] = [field(row, plan.lon), field(row, plan.lat), field(row, plan.point)];
    const own = placeOfDegrees(lon, lat) ?? points?.place(point);
    if (isList && !own && ![lon, lat, point].every(isMissing))
      return `${quoted(point || `${lat}, ${lon}`)} is not a latitude and longitude in degrees`;
    const { kind, text, streets } = plan.describe(row);
    const place = own ?? (streets === '' ? hints.place : undefined);
    if (!isList && !place && streets === '') return 'it has neither coordinates nor a street corner';
    const start = timeIn(row, plan.start, line, place);
    if (typeof start === 'string') return start;
    const hasEnd = plan.end.length > 0 && !isMissing(field(row, plan.end.at(-1)!));
    const ending = hasEnd
      ? plan.end
      : plan.end.length > 1 && plan.end[0] !== plan.start[0] && !isMissing(field(row, plan.end[0]!))
        ? plan.end
        : plan.start;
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
  /** The stations and streets by which alone a list of the user's own places its events. */
  const names = new Set<string>();
  const [held, rejects]: [RoadEvent[], Reject[]] = [[], []];
  const refuseRow = (text: string, line: number, reason: string) => {
    if (rejects.push({ line, counts: 1, reason, text }) > LIMITS.rejectedRows)
      throw new InputError(`too many of its rows cannot be read. Line ${rejects[0]!.line}: ${rejects[0]!.reason}`);
  };
  const take = (row: Row, line: number) => {
    if (
      row.every(isBlank) ||
      row[0]?.startsWith('#') ||
      (row[0] === columns.headings[0] && `${row}` === `${columns.headings}`)
    )
      return;
    const event = eventIn(row, line);
    if (typeof event === 'string') return refuseRow(row.join(), line, event);
    total.events++;
    total.everywhere += Number(event.lat === null && event.streets === '');
    if (isList && event.lat === null && event.streets !== '' && names.size < NAMES_KEPT) names.add(event.streets);
    total.first = Math.min(total.first, event.start);
    total.last = Math.max(total.last, event.end);
    if (held.push(event) === EVENTS_A_WRITE) keep(held.splice(0));
  };
  const lines = await splitting.read({ take, refuseRow }, { line: firstLine, width });
  keep(held);
  if (total.events === 0)
    throw new InputError(
      rejects[0]
        ? `none of its events can be read. Line ${rejects[0].line}: ${rejects[0].reason}`
        : 'it has a header but no events; check that the export or copy finished',
      rejects,
    );
  const warnings =
    total.everywhere > 0
      ? [
          `${total.everywhere} of its events have no lat and lon, station or street, and are taken to concern every station`,
        ]
      : [];
  return { ...total, lines, rejects, warnings, names };
}
