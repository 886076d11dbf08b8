import { newInt32s } from '../util/array-pool.js';
import { DAY, dayStart, type Minute, timeOfDay } from './time.js';

/** A cell that holds no count. It is never the same as zero. */
export const BLANK = -1;
export const MAX_VOLUME = 2 ** 31 - 1;

/** A station's day, cut into cells of one interval length. */
export interface DayGrid {
  /** When the first cell begins: midnight, or a few minutes later for counts that run off the round hour. */
  readonly start: Minute;
  /** The interval's length. It divides a day. */
  readonly minutes: number;
}

export interface DayCounts extends DayGrid {
  readonly volumes: Int32Array;
}

export const dividesDay = (minutes: number): boolean => Number.isInteger(minutes) && minutes > 0 && DAY % minutes === 0;

/** The start of the day grid on which a count lies. */
export const gridStart = (time: Minute, minutes: number): Minute => dayStart(time) + (timeOfDay(time) % minutes);

export const cellStart = ({ start, minutes }: DayGrid, cell: number): Minute => start + cell * minutes;

/** How many of a day's cells begin before a time. */
export const cellsBefore = ({ start, minutes }: DayGrid, time: Minute): number =>
  Math.max(0, Math.min(DAY / minutes, Math.ceil((time - start) / minutes)));

/** One number for a grid. Keys sort by start, then by length. */
export const gridKey = ({ start, minutes }: DayGrid): number => start * 2048 + minutes;

export const emptyDay = ({ start, minutes }: DayGrid): DayCounts => ({
  start,
  minutes,
  volumes: newInt32s(DAY / minutes).fill(BLANK),
});

/** The start of a day's first and last count, or undefined if it has none. */
export function spanOf(day: DayCounts): { first: Minute; last: Minute } | undefined {
  const { volumes } = day;
  let first = 0;
  let last = volumes.length - 1;
  while (first <= last && volumes[first] === BLANK) first++;
  if (first > last) return undefined;
  while (volumes[last] === BLANK) last--;
  return { first: cellStart(day, first), last: cellStart(day, last) };
}

export function countsIn({ volumes }: DayCounts): number {
  let counts = 0;
  for (let cell = 0; cell < volumes.length; cell++) if (volumes[cell] !== BLANK) counts++;
  return counts;
}

/** The counts that begin at or after `from` and before `until`. Days left with none are dropped. */
export function between(days: readonly DayCounts[], from: Minute, until: Minute): DayCounts[] {
  if (days.every(({ start }) => start >= from && start + DAY <= until)) return days.slice();
  return days.flatMap((day) => {
    const [low, high] = [cellsBefore(day, from), cellsBefore(day, until)];
    if (low === 0 && high === day.volumes.length) return [day];
    if (low >= high) return [];
    const part = emptyDay(day);
    part.volumes.set(day.volumes.subarray(low, high), low);
    return spanOf(part) ? [part] : [];
  });
}

/** Lays days over each other, so that a later count wins and a blank hides nothing. In time order. */
export function overlay(days: Iterable<DayCounts>): DayCounts[] {
  const merged = new Map<number, DayCounts>();
  for (const day of days) {
    const under = merged.get(gridKey(day));
    const volumes = under?.volumes.slice();
    for (let cell = 0; volumes && cell < volumes.length; cell++)
      if (day.volumes[cell] !== BLANK) volumes[cell] = day.volumes[cell]!;
    merged.set(gridKey(day), volumes ? { ...day, volumes } : day);
  }
  return [...merged.values()].sort((a, b) => gridKey(a) - gridKey(b));
}

/** Of days in time order, the one for each date that covers most of it. Of equals, the finest. */
export function oneGridPerDate(days: readonly DayCounts[]): DayCounts[] {
  const chosen: DayCounts[] = [];
  for (const day of days) {
    const current = chosen.at(-1);
    if (!current || dayStart(current.start) !== dayStart(day.start)) chosen.push(day);
    else if ((countsIn(day) * day.minutes - countsIn(current) * current.minutes || current.minutes - day.minutes) > 0)
      chosen[chosen.length - 1] = day;
  }
  return chosen;
}

/** Blanks each count that overlaps a longer one, or one of its own length on an earlier grid. Give one date's days. */
function withoutOverlaps(parts: readonly DayCounts[]): DayCounts[] {
  const isCovered = new Uint8Array(2 * DAY);
  const kept = new Map<DayCounts, DayCounts>();
  for (const part of parts.toSorted((a, b) => b.minutes - a.minutes)) {
    const volumes = part.volumes.map((volume, cell) => {
      const from = timeOfDay(part.start) + cell * part.minutes;
      const minutes = isCovered.subarray(from, from + part.minutes);
      if (volume === BLANK || minutes.includes(1)) return BLANK;
      minutes.fill(1);
      return volume;
    });
    kept.set(part, { start: part.start, minutes: part.minutes, volumes });
  }
  // Grids that do not line up leave holes between them, and then one alone may cover more.
  const [fullest] = oneGridPerDate(parts);
  const covered = [...kept.values()].reduce((total, part) => total + countsIn(part) * part.minutes, 0);
  const isAlone = countsIn(fullest!) * fullest!.minutes > covered;
  return parts.map((part) => (!isAlone ? kept.get(part)! : part === fullest ? part : emptyDay(part)));
}

/** Of days in time order, the same days with each minute in one count at most, so that they can be summed. */
export function countedOnce(days: readonly DayCounts[]): DayCounts[] {
  const once: DayCounts[] = [];
  for (let from = 0, until = 1; from < days.length; from = until++) {
    const end = dayStart(days[from]!.start) + DAY;
    while (until < days.length && days[until]!.start < end) until++;
    if (until - from === 1) once.push(days[from]!);
    else once.push(...withoutOverlaps(days.slice(from, until)));
  }
  return once;
}

export function volumeOf({ volumes }: DayCounts): number {
  let volume = 0;
  for (let cell = 0; cell < volumes.length; cell++) if (volumes[cell] !== BLANK) volume += volumes[cell]!;
  return volume;
}

/** What each day adds to its station's total, by `gridKey`. */
export const volumesByGrid = (days: readonly DayCounts[]): Map<number, number> =>
  new Map(countedOnce(days).map((day) => [gridKey(day), volumeOf(day)]));

export interface Count {
  readonly start: Minute;
  readonly minutes: number;
  readonly volume: number;
}

/** A count that was read again with another volume. */
export interface Correction extends Count {
  readonly replaced: number;
  /** The line of the new volume, where one file holds both. */
  readonly line: number | null;
}
