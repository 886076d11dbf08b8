// How arriving counts compare with those that are stored.

import {
  BLANK,
  type Correction,
  cellStart,
  countsIn,
  type DayCounts,
  gridKey,
  gridStart,
  spanOf,
} from '../domain/day-counts.js';
import {
  areTwoInstants,
  countAt,
  NO_OFFSET,
  type OffsetCount,
  type OffsetDay,
  type Offsets,
  offsetOf,
} from '../domain/offsets.js';
import type { StationDetails } from '../domain/station.js';
import { DAY, dayStart, type Minute } from '../domain/time.js';
import type { StationDays } from '../formats/collect/station-days.js';
import type { ParsedFile } from './source.js';

/** What a file brings to one station. */
export interface Contribution {
  readonly key: number;
  readonly details: StationDetails;
  /** The start and the end of its latest count in the file, stored or not. */
  readonly last: Minute;
  readonly end: Minute;
  /** The starts of the first and last count that were stored, if any were. */
  readonly span: { readonly first: Minute; readonly last: Minute } | undefined;
  /** What was stored, if it is little. */
  readonly days: readonly DayCounts[] | undefined;
}

/** A file whose counts are stored under a pending ledger entry. */
export interface StagedFile extends Pick<ParsedFile, 'growth' | 'after'> {
  readonly id: number;
  readonly contributions: readonly Contribution[];
}

/**
 * A feed's small file may hold only the second pass through a repeated hour, and nothing in it shows that. It is so
 * if another volume is already stored for the time. Removes such counts from `days`, and returns them.
 */
export function extractSecondPass(
  { undecided }: StationDays,
  days: readonly DayCounts[],
  stored: readonly DayCounts[],
): OffsetCount[] {
  return undecided.flatMap(({ start, minutes }) => {
    const [arriving, before] = [days, stored].map((some) =>
      some.find((day) => day.minutes === minutes && day.start === gridStart(start, minutes)),
    );
    if (!arriving || !before) return [];
    const cell = (start - arriving.start) / minutes;
    const volume = arriving.volumes[cell]!;
    if (volume === BLANK || [BLANK, volume].includes(before.volumes[cell]!)) return [];
    arriving.volumes[cell] = BLANK;
    return [{ start, minutes, volume, offset: NO_OFFSET }];
  });
}

/**
 * Finds the cells in which an arriving and a stored count are two instants. The later is removed from its day: it is
 * `late` if it was arriving, and `displaced` if it was stored.
 */
export function separateInstants(
  days: readonly OffsetDay[],
  stored: readonly DayCounts[],
  storedOffsets: (day: OffsetDay) => Offsets | undefined,
) {
  const [late, displaced]: [OffsetCount[], OffsetCount[]] = [[], []];
  const storedByGrid = new Map(stored.map((day) => [gridKey(day), day.volumes]));
  for (const day of days) {
    const before = day.offsets === NO_OFFSET ? undefined : storedByGrid.get(gridKey(day));
    const offsets = before && storedOffsets(day);
    if (!before || offsets === undefined) continue;
    for (const [cell, volume] of day.volumes.entries()) {
      const [arriving, other] = [offsetOf(day.offsets, cell), offsetOf(offsets, cell)];
      if (volume === BLANK || !areTwoInstants(arriving, other)) continue;
      if (arriving < other) late.push(countAt(day, cell));
      else displaced.push({ start: cellStart(day, cell), minutes: day.minutes, volume: before[cell]!, offset: other });
      (arriving < other ? day.volumes : before)[cell] = BLANK;
    }
  }
  return { late, displaced };
}

/** Sorts the counts that a file holds for one station into new, repeated and corrected. */
export function compare(
  arriving: Pick<StationDays, 'corrections' | 'repeated'>,
  days: readonly DayCounts[],
  stored: readonly DayCounts[],
) {
  const storedByGrid = new Map(stored.map((day) => [gridKey(day), day.volumes]));
  const corrections: Correction[] = [...arriving.corrections];
  let { repeated } = arriving;
  let counts = 0;
  let received = 0;
  for (const day of days) {
    const before = storedByGrid.get(gridKey(day));
    const cells = countsIn(day);
    received += cells;
    if (!before) counts += cells;
    for (let cell = 0; before && cell < before.length; cell++) {
      const volume = day.volumes[cell]!;
      if (volume === BLANK) continue;
      const replaced = before[cell]!;
      if (replaced === BLANK) counts++;
      else if (replaced === volume) repeated++;
      else corrections.push({ start: cellStart(day, cell), minutes: day.minutes, replaced, volume, line: null });
    }
  }
  return { received, counts, repeated, corrections };
}

export function spanOfAll(days: readonly DayCounts[]): Contribution['span'] {
  if (days.length === 0) return undefined;
  // Only grids of the first and the last date can hold either end.
  const [earliest, latest] = [dayStart(days[0]!.start), dayStart(days.at(-1)!.start)];
  const ends = days
    .filter(({ start }) => start < earliest + DAY || start >= latest)
    .flatMap((day) => spanOf(day) ?? []);
  return { first: Math.min(...ends.map(({ first }) => first)), last: Math.max(...ends.map(({ last }) => last)) };
}
