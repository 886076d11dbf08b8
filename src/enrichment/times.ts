import zoneOfPlace from '@photostructure/tz-lookup';
import { type Located, type Place, placeOf } from '../domain/station.js';
import type { Minute } from '../domain/time.js';
import { Zone } from '../domain/time-zone.js';
import { InputError } from '../formats/errors.js';
import { ABSENT, type Columns, field, present } from '../formats/layouts/columns/columns.js';
import { forEachRow, type HeaderCandidate } from '../formats/layouts/header-rows.js';
import type { Row } from '../formats/tables/table.js';
import type { DateOrder } from '../formats/values/date-order.js';
import { detectDateOrder, TimeReader } from '../formats/values/time.js';
import type { ReadStore } from '../store/store.js';
import { quoted } from '../util/text.js';
import type { ContextHints } from './hints.js';

/** The zone of the stations' clocks around a place, if that can be known. */
export type ZoneAt = (place: Place | undefined) => Zone | undefined;

/** The zone given, else the state's, else the place's, else the one in which all the stations lie. */
export function localZones(store: ReadStore, given: string | undefined, arriving: readonly Located[] = []): ZoneAt {
  const stated = given ?? (store.settings.get().timezone || undefined);
  const lookUp = ({ lat, lon }: Place) => zoneOfPlace(lat, lon);
  let shared: string[] | undefined;
  return (place) => {
    if (stated !== undefined || place) return Zone.named(stated ?? lookUp(place!));
    shared ??= [
      ...new Set([...store.stations.counted(), ...arriving].flatMap((station) => placeOf(station) ?? []).map(lookUp)),
    ];
    return shared.length === 1 ? Zone.named(shared[0]!) : undefined;
  };
}

export function namedColumn(columns: Columns, text: string): number {
  const column = columns.named(text);
  if (column !== ABSENT) return column;
  throw new InputError(`it has no column ${quoted(text)} (found ${columns.describe(...columns.all)}); check the name`);
}

/** The columns that make a row's time. */
export function timeColumns(columns: Columns, { timeColumn }: ContextHints): number[] {
  if (timeColumn) return timeColumn.map((text) => namedColumn(columns, text));
  const whole = columns.keys.findIndex((key) => /^(datetime|timestamp)(utc|gmt|local)?$/.test(key));
  const parts = ['date', 'time'].map((name) =>
    columns.keys.findIndex((key) => new RegExp(`^${name}(utc|gmt|local|lst)?$`).test(key)),
  );
  if (whole !== ABSENT) return [whole];
  if (parts[0] === ABSENT && columns.has('year'))
    return present(...['year', 'month', 'day', 'hour', 'minute'].map((name) => columns.find(name)));
  if (parts[1] === ABSENT)
    parts[1] = parts[0] === ABSENT ? columns.find('day', 'when', 'start', 'from') : columns.find('hour');
  return present(...parts);
}

/** One time, from a stamp, from a date and a time of day or an hour, or from year, month, day, hour and minute. */
export function timeText(row: Row, columns: readonly number[]): string {
  const [first = '', second = '', day, hour = '0', minute = '0'] = columns.map((column) => field(row, column).trim());
  if (day !== undefined) return `${first}-${second}-${day} ${hour}:${minute.padStart(2, '0')}`;
  return `${first.replace(second === '' ? '' : /[T ]00:00(:00(\.0+)?)?$/, '')} ${/^\d\d?$/.test(second) ? `${second}:00` : second}`;
}

const THREE_NUMBERS = /^\s*\d\d?([-/.])\d\d?\1\d\d/;

/** A reader of a table's times. Where its dates could be read in two orders, all of them are looked at first. */
export async function timeReaderFor(
  table: HeaderCandidate,
  hints: ContextHints,
  isTime: (column: number) => boolean,
  customary?: DateOrder,
): Promise<TimeReader> {
  const dates = (row: readonly string[]) => row.filter((cell, column) => isTime(column) && THREE_NUMBERS.test(cell));
  const { sample } = table.splitting;
  let order = hints.dateOrder;
  if (!order && !hints.dateFormat && sample.some(({ cells }) => dates(cells).length > 0)) {
    order = await detectDateOrder(async (visit) => {
      const add = (row: Row, line: number) => {
        for (const cell of dates(row)) visit(cell, line);
      };
      // A publisher's own file settles it in its first rows, and may have millions.
      for (const { cells, line } of sample) if (line >= table.firstLine) add(cells, line);
      if (!customary) await forEachRow(table, { add, rejectRow() {} });
    }, customary);
  }
  return new TimeReader(order ?? customary ?? 'mdy', undefined, hints.dateFormat);
}

/** The minutes by which a time written in a zone is ahead of UTC. */
export function offsetIn(name: string, written: Minute): number {
  const zone = Zone.named(name);
  return zone.offsetAt(written - zone.offsetAt(written));
}

/** Converts a time that is `offset` minutes ahead of UTC to a local clock. */
export const localTime = (written: Minute, offset: number, local: Zone): Minute =>
  written - offset + local.offsetAt(written - offset);

export const unknownZone = (): InputError =>
  new InputError(
    "its times must be moved to the stations' clock, whose zone is not known; give that too, as in --timezone America/New_York",
  );
