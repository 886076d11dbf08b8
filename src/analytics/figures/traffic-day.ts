import { BLANK, countedOnce, countsIn, type DayCounts, volumeOf } from '../../domain/day-counts.js';
import { DAY, dayStart, HOUR, type Minute } from '../../domain/time.js';

export const HOURS = 24;
export const QUARTER = 15;

/** One date's traffic, whatever the intervals that it was counted in. */
export interface TrafficDay {
  readonly date: Minute;
  /** The minutes by which its hours run off the clock's, for counts that begin on the half hour, say. */
  readonly offset: number;
  /** How many of its minutes were counted. */
  readonly minutes: number;
  readonly volume: number;
  /** NaN for an hour that is not held whole. */
  readonly hours: Float64Array;
  /** The stored counts, the longest interval first. */
  readonly parts: readonly DayCounts[];
}

/** Sums a day's counts into those of some periods that are still NaN, where it holds all of the period. */
function fill(periods: Float64Array, { minutes, volumes }: DayCounts): void {
  const cells = DAY / periods.length / minutes;
  if (!Number.isInteger(cells)) return;
  for (let period = 0; period < periods.length; period++) {
    if (!Number.isNaN(periods[period])) continue;
    let sum = 0;
    for (let cell = period * cells, end = cell + cells; cell < end; cell++)
      sum += volumes[cell] === BLANK ? Number.NaN : volumes[cell]!;
    periods[period] = sum;
  }
}

/** A long interval says nothing of its hours, unless it is zero. */
function fillZeros(hours: Float64Array, { minutes, volumes }: DayCounts): void {
  for (let cell = 0; cell < volumes.length; cell++)
    if (volumes[cell] === 0)
      hours.fill(0, Math.ceil((cell * minutes) / HOUR), Math.floor(((cell + 1) * minutes) / HOUR));
}

function trafficDay(parts: readonly DayCounts[], hours: Float64Array): TrafficDay {
  for (const part of parts) if (part.minutes > HOUR) fillZeros(hours, part);
  for (const part of parts) fill(hours, part);
  const once = countedOnce(parts);
  const date = dayStart(parts[0]!.start);
  return {
    date,
    offset: parts[0]!.start - date,
    minutes: Math.min(
      DAY,
      once.reduce((total, part) => total + countsIn(part) * part.minutes, 0),
    ),
    volume: once.reduce((total, part) => total + volumeOf(part), 0),
    hours,
    parts,
  };
}

/** A day for each date that has counts. An hour held at two interval lengths counts once, by the longer. */
export function trafficDays(stored: readonly DayCounts[]): TrafficDay[] {
  const hours = new Float64Array(stored.length * HOURS).fill(Number.NaN);
  const days: TrafficDay[] = [];
  for (let from = 0, until = 1; from < stored.length; from = until++) {
    const end = dayStart(stored[from]!.start) + DAY;
    while (until < stored.length && stored[until]!.start < end) until++;
    const parts = stored.slice(from, until);
    if (parts.length > 1) parts.sort((a, b) => b.minutes - a.minutes);
    days.push(trafficDay(parts, hours.subarray(from * HOURS, (from + 1) * HOURS)));
  }
  return days;
}

/** A day's volume in each period of so many minutes. NaN for one that is not held whole, or not so finely. */
export function cellsOf(day: TrafficDay, minutes: number): Float64Array {
  if (minutes === HOUR) return day.hours;
  if (minutes === DAY) return Float64Array.of(day.minutes === DAY ? day.volume : Number.NaN);
  const cells = new Float64Array(DAY / minutes).fill(Number.NaN);
  for (const part of day.parts) fill(cells, part);
  return cells;
}

/** Whether some of its counts sum to hours. */
export const hasHours = ({ parts }: TrafficDay): boolean => parts.some(({ minutes }) => HOUR % minutes === 0);
