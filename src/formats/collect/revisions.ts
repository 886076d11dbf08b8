// Rows that a second pass must move, reject or give another interval.

import { BLANK, type DayCounts } from '../../domain/day-counts.js';
import { dayStart, formatClock, HOUR, type Minute, timeOfDay } from '../../domain/time.js';
import { groupedBy } from '../../util/aggregate.js';
import type { RowReader } from '../layouts/layout.js';
import type { Row } from '../tables/table.js';
import type { IntervalSpan, TimedVolume } from './spacing.js';

/** A shorter interval leaves no room to tell a clock that wavers from another count. */
const MIN_MINUTES = 5;

export const isLastMinute = (time: Minute, minutes: number): boolean =>
  minutes >= MIN_MINUTES && (time + 1) % minutes === 0;

/**
 * What becomes of the rows that lie off the times that most of a series keeps to. One that is a minute off a free time
 * moves there. One that would overlap another count is rejected, for the reason given.
 */
export function offGridRows(rows: readonly TimedVolume[], minutes: number): Map<Minute, Minute | string> {
  const phases = groupedBy(rows, ({ start }) => timeOfDay(start) % minutes);
  const [phase] = [...phases].reduce((max, entry) => (entry[1].length > max[1].length ? entry : max));
  const occupied = new Set(rows.map(({ start }) => start));
  const revised = new Map<Minute, Minute | string>();
  for (const { start } of rows) {
    const past = (timeOfDay(start) - phase + minutes) % minutes;
    if (past === 0) continue;
    const [before, after] = [start - past, start - past + minutes];
    const near = [before, after].find(
      (time) => minutes >= MIN_MINUTES && Math.abs(time - start) === 1 && !occupied.has(time),
    );
    const overlapped = [before, after].find((time) => occupied.has(time));
    if (near !== undefined) {
      revised.set(start, near);
      occupied.add(near);
    } else if (overlapped !== undefined)
      revised.set(
        start,
        `a count of ${minutes} minutes at ${formatClock(start)} would overlap that at ${formatClock(overlapped)}; ` +
          'fix the time, or give --time-marks within if each time lies within its interval',
      );
  }
  return revised;
}

// NYC's rows with their MM column cut off. Some copies keep only each hour's first quarter, and some keep any or all.

/** NYC's own files give some hours twice. More rows than that are the hour's quarters. */
const MAX_REPEATS = 2;

const REMEDY = 'export the file with its MM column';

/** Whether another volume is stored for an hour's first quarter, beside others that only a file with minutes can give. */
function conflictsWithStored({ start, volume }: TimedVolume, { minutes, volumes }: DayCounts): boolean {
  const cell = timeOfDay(start) / minutes;
  const [first = BLANK, ...others] = volumes.subarray(cell, cell + HOUR / minutes);
  return volume > BLANK && first !== BLANK && first !== volume && others.some((other) => other !== BLANK);
}

/** The hours whose rows may be of another quarter than the first, each with the reason. */
export function ambiguousHours(rows: readonly TimedVolume[], stored: readonly DayCounts[]): Map<Minute, string> {
  const days = new Map(stored.filter(({ minutes }) => minutes < HOUR).map((day) => [day.start, day]));
  const ambiguous = new Map<Minute, string>();
  for (const row of rows) {
    const day = days.get(dayStart(row.start));
    if (day && conflictsWithStored(row, day))
      ambiguous.set(
        row.start,
        `it has no minute, and another volume is stored for :00; ${REMEDY}, or give --interval 60 if it is the hour's sum`,
      );
  }
  for (const [start, values] of groupedBy(rows, ({ start }) => start))
    if (values.length > MAX_REPEATS && values.some(({ volume }) => volume !== values[0]!.volume))
      ambiguous.set(start, `its hour has ${values.length} rows, and nothing says which quarter each is; ${REMEDY}`);
  return ambiguous;
}

/** By station, what a further pass over a table must do with its rows. */
export interface Revisions {
  readonly spans: Map<string, readonly IntervalSpan[]>;
  /** The times whose rows move to another, or are rejected for a reason. */
  readonly times: Map<string, ReadonlyMap<Minute, Minute | string>>;
}

/** Makes a cached lookup of the ids of a row's stations. */
export function stationLookup(reader: RowReader) {
  const stations = new Map<string, string[]>();
  return (row: Row, start: Minute, line: number) => {
    const key = reader.seriesKey(row, start, line);
    if (!stations.has(key)) {
      const all = reader.series(row, start, line);
      stations.set(key, typeof all === 'string' ? [] : all.map(({ station }) => station.id));
    }
    return stations.get(key)!;
  };
}

/** A reader that makes a series of each span, and moves or rejects the rows that need it. */
export function revised(reader: RowReader, { spans, times }: Revisions): RowReader {
  const stationsOf = stationLookup(reader);
  const minutesAt = (id: string, start: Minute) => spans.get(id)?.findLast(({ from }) => from <= start)?.minutes;
  return {
    ...reader,
    regular: undefined,
    start(row, line) {
      const start = reader.start(row, line);
      if (typeof start === 'string') return start;
      return times.get(stationsOf(row, start, line)[0] ?? '')?.get(start) ?? start;
    },
    seriesKey: (row, start, line) =>
      `${reader.seriesKey(row, start, line)}\n${stationsOf(row, start, line).map((id) => minutesAt(id, start))}`,
    series(row, start, line) {
      const all = reader.series(row, start, line);
      if (typeof all === 'string') return all;
      return all.map((series) =>
        series.interval === 'gaps'
          ? { ...series, interval: minutesAt(series.station.id, start) ?? series.interval }
          : series,
      );
    },
  };
}
