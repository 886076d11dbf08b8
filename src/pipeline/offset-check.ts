import { countsOn, extendSpan, NO_OFFSET, type OffsetSpan } from '../domain/offsets.js';
import { formatTime, HOUR } from '../domain/time.js';
import { Zone } from '../domain/time-zone.js';
import type { FileStation } from '../formats/collect/file-counts.js';
import { InputError } from '../formats/errors.js';
import type { ReadStore } from '../store/store.js';

const WITHOUT_OFFSET: readonly OffsetSpan[] = [{ offset: NO_OFFSET, minutes: 0, first: 0, last: 0 }];

function describe({ offset, last }: OffsetSpan): string {
  if (offset === NO_OFFSET) return 'without an offset';
  const size = formatTime(Math.abs(offset)).slice(11);
  return `${offset === 0 ? 'in UTC' : `at ${offset < 0 ? '-' : '+'}${size}`} (${formatTime(last)})`;
}

/** A count that is stamped at its end has the offset of its end. */
const fits = (zone: Zone, { offset, minutes, first, last }: OffsetSpan) =>
  [first, last].every((start) => [start, start + minutes].some((time) => zone.offsetAt(time - offset) === offset));

/** Two of a station's ways of writing times that cannot both be its wall clock, if there are such. */
function findConflict(spans: readonly OffsetSpan[]): [OffsetSpan, OffsetSpan] | undefined {
  const stated = spans.filter(({ offset }) => offset !== NO_OFFSET).sort((a, b) => a.offset - b.offset);
  const [min, max] = [stated[0], stated.at(-1)];
  if (!min || !max) return undefined;
  // An offset other than 0 is the local clock's own, but UTC is written anywhere.
  if (min.offset === max.offset)
    return min.offset === 0 && stated.length < spans.length ? [WITHOUT_OFFSET[0]!, max] : undefined;
  const isDaylightSaving =
    max.offset - min.offset <= HOUR && Zone.some((zone) => stated.every((span) => fits(zone, span)));
  return isDaylightSaving ? undefined : [min, max];
}

/** Without a zone, times are stored as written. This refuses a file that would put one station on two clocks. */
export class OffsetCheck {
  /** By station, those of the files that have passed and may not be stored yet. */
  private readonly earlier = new Map<string, readonly OffsetSpan[]>();

  constructor(private readonly store: ReadStore) {}

  check(stations: readonly FileStation[], timezone = this.store.settings.get().timezone): void {
    if (timezone !== null) return;
    const hasStored = this.store.counts.hasOffsets();
    const passed = stations.map(({ id, offsets }) => {
      const spans: OffsetSpan[] = [];
      for (const { offset, minutes, first, last } of [...(this.earlier.get(id) ?? []), ...offsets])
        for (const start of [first, last]) extendSpan(spans, offset, start, minutes);
      const hasNoOffsets = !hasStored && spans.every(({ offset }) => offset === NO_OFFSET);
      const found = hasNoOffsets ? undefined : findConflict([...spans, ...this.stored(id)]);
      if (found)
        throw new InputError(
          `the times of ${id}, here and in earlier files, are written both ${found.map(describe).join(' and ')}. ` +
            "Give the zone of the stations' clocks, as in --timezone America/New_York, and all are put on that clock",
        );
      return { id, spans };
    });
    for (const { id, spans } of passed) this.earlier.set(id, spans);
  }

  private stored(id: string): readonly OffsetSpan[] {
    const { stations, counts } = this.store;
    const key = stations.keyIfKnown(id);
    if (key === undefined) return [];
    const spans: OffsetSpan[] = [];
    for (const day of counts.latestByOffset(key))
      for (const { offset, start, minutes } of countsOn(day)) extendSpan(spans, offset, start, minutes);
    return spans.length === 0 && counts.hasWallClockTimes(key) ? WITHOUT_OFFSET : spans;
  }
}
