import { BLANK, gridKey } from '../../domain/day-counts.js';
import { NO_OFFSET, type Offsets, offsetOf } from '../../domain/offsets.js';
import { HOUR, type Minute, timeOfDay } from '../../domain/time.js';
import type { ClockChange, Zone } from '../../domain/time-zone.js';
import type { TimeMarks } from '../read-config.js';
import { LINE, RECORD, SERIES, START, VOLUME } from './count-batch.js';
import type { RowCollector } from './row-collector.js';
import type { SortedCounts } from './sorted-counts.js';

/** In place of the volume of an empty or zero cell for a time that the clocks skipped. It is no cell at all. */
const SKIPPED = BLANK - 2;

/** How the times of one table become the starts of its counts. */
interface TimeAlignment {
  readonly marks: TimeMarks;
  readonly zone: Zone | undefined;
  /** By series. */
  readonly intervals: readonly number[];
  /** Whether each row is a whole day, and so has only one cell for a time. */
  readonly hasWholeDays: boolean;
}

/** A table that has been read to its end. */
export interface CollectedTable {
  readonly collector: RowCollector;
  readonly alignment: TimeAlignment;
}

export interface ClockChangeNotes {
  /** The first line with traffic at a time that the clocks skipped. */
  impossibleLine?: number;
  /** The counts in a repeated hour of which nothing shows the pass, because the file begins within that hour. */
  readonly undecided: { start: Minute; minutes: number }[];
}

export interface AlignedRecords {
  readonly records: Int32Array;
  readonly offsets: Offsets;
}

export const isAligned = ({ marks, zone }: TimeAlignment): boolean => marks === 'start' && !zone;

const within = (time: Minute, { from, until }: ClockChange) => time >= from && time < until;

/** Where a count that begins at an instant lies on a zone's clock. */
export function onClockOf(zone: Zone, utc: Minute, minutes: number, marks: TimeMarks) {
  // A day that is stamped at its end began at midnight, even if it had 23 hours.
  const offset = zone.offsetAt(marks === 'end' && minutes > HOUR ? utc + minutes : utc);
  const start = utc + offset;
  const change = zone.changeNear(start);
  const isRepeated = change?.kind === 'repeated' && minutes <= change.until - change.from && within(start, change);
  return { start, offset, isSecondPass: isRepeated && offset === change.offsetAfter };
}

function offsetsByInstant(counts: SortedCounts, station: string) {
  const offsetsOf = counts.offsets.reader();
  const found = new Map<Minute, number>();
  for (const records of counts.recordsOf(station)) {
    const offsets = offsetsOf(records);
    for (let at = 0; at < records.length; at += RECORD) {
      const offset = offsetOf(offsets, at / RECORD);
      if (offset !== NO_OFFSET) found.set(records[at + START]! - offset, offset);
    }
  }
  return found;
}

function endsOf(slices: Iterable<Int32Array>) {
  const ends = { first: Number.NaN, last: Number.NaN, earliest: Number.POSITIVE_INFINITY };
  for (const records of slices)
    for (let at = START; at < records.length; at += RECORD) {
      if (Number.isNaN(ends.first)) ends.first = records[at]!;
      ends.last = records[at]!;
      ends.earliest = Math.min(ends.earliest, ends.last);
    }
  return ends;
}

/**
 * One station's records, with each time moved to the start of its interval. A count of the second pass through a
 * repeated hour gets the bitwise complement of its series. An offset shows the pass; without one, the order does.
 */
export function* alignRecords(
  { collector: { counts }, alignment }: CollectedTable,
  station: string,
  notes: ClockChangeNotes,
): Generator<AlignedRecords> {
  const { marks, zone, intervals } = alignment;
  const slices = () => counts.recordsOf(station);
  const offsetsOf = counts.offsets.reader();
  if (isAligned(alignment)) {
    for (const records of slices()) yield { records, offsets: offsetsOf(records) };
    return;
  }
  // The count that a clock change closes began under the offset with which the one before it ended.
  const offsetAtStart =
    !zone && marks === 'end' && counts.offsets.only === undefined ? offsetsByInstant(counts, station) : undefined;
  const ends = zone && endsOf(slices());
  const [seen, passes] = [new Map<number, number>(), new Map<number, number>()];
  const countOccurrence = (tally: Map<number, number>, start: Minute, minutes: number) => {
    const before = tally.get(gridKey({ start, minutes })) ?? 0;
    tally.set(gridKey({ start, minutes }), before + 1);
    return before;
  };
  const occurrences = new Map<Minute, number>();
  if (ends && ends.first > ends.last)
    for (const records of slices())
      for (let at = START; at < records.length; at += RECORD) {
        const time = records[at]!;
        if (zone.changeNear(time)) occurrences.set(time, (occurrences.get(time) ?? 0) + 1);
      }

  for (const slice of slices()) {
    const records = slice.slice();
    let offsets = offsetsOf(records);
    const setOffset = (at: number, offset: number) => {
      if (typeof offsets === 'number') offsets = new Int16Array(records.length / RECORD).fill(offsets);
      offsets[at / RECORD] = offset;
    };
    for (let at = 0; at < records.length; at += RECORD) {
      const [time, minutes] = [records[at + START]!, intervals[records[at + SERIES]!]! || 1];
      let start = marks === 'end' ? time - minutes : marks === 'within' ? time - (timeOfDay(time) % minutes) : time;
      const change = zone?.changeNear(time);
      const offset = offsetOf(offsets, at / RECORD);
      if (offset !== NO_OFFSET && zone && change && !alignment.hasWholeDays) {
        const local = onClockOf(zone, start - offset, minutes, marks);
        start = local.start;
        if (local.offset !== offset) setOffset(at, local.offset);
        if (local.isSecondPass) records[at + SERIES] = ~records[at + SERIES]!;
      } else if (offset !== NO_OFFSET && offsetAtStart && minutes <= HOUR) {
        const before = offsetAtStart.get(start - offset) ?? offset;
        start += before - offset;
        setOffset(at, before);
      } else if (change && minutes <= change.until - change.from) {
        const length = change.until - change.from;
        if (change.kind === 'skipped') {
          // The interval that the change closes is stamped with the time before the jump or after it.
          if (marks === 'end' && time === change.from) countOccurrence(seen, time, minutes);
          if (marks === 'end' && time === change.until && !seen.has(gridKey({ start: change.from, minutes })))
            start -= length;
          if (within(start, change) && records[at + VOLUME]! > 0) notes.impossibleLine ??= records[at + LINE]!;
          else if (within(start, change) && records[at + VOLUME]! >= BLANK) records[at + VOLUME] = SKIPPED;
        } else if (!alignment.hasWholeDays && time >= change.from && time <= change.until) {
          // In a file that runs backwards, the first of two is the later.
          const isSecondOccurrence = (tally: Map<number, number>, key: Minute) =>
            (countOccurrence(tally, key, minutes) + Number(occurrences.get(time) === 2)) % 2 === 1;
          const closesFirstPass = marks === 'end' && time === change.from && isSecondOccurrence(seen, time);
          if (closesFirstPass) start += length;
          if (within(start, change)) {
            const byOrder = isSecondOccurrence(passes, start);
            if (!closesFirstPass && byOrder) records[at + SERIES] = ~records[at + SERIES]!;
            else if (ends && ends.earliest >= change.from) notes.undecided.push({ start, minutes });
          }
        }
      }
      records[at + START] = start;
    }
    yield { records, offsets };
  }
}
