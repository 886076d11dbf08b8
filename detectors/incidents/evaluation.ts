import { BLANK, cellStart, cellsBefore, type DayCounts } from '../../src/domain/day-counts.js';
import type { Minute } from '../../src/domain/time.js';
import { DAY, HOUR } from '../../src/domain/time.js';
import { indexFrom, type StationState } from './station-state.js';

/** How far counts lay from what was expected of them as their day began. */
export interface ExpectationErrors {
  counts: number;
  absolute: number;
}

/** Adds the errors of today's counts from a time on. A holiday has a range and no one expectation, so it is left out. */
export function addErrors(errors: ExpectationErrors, station: StationState, from: Minute): void {
  const { cells, volumes, isHoliday } = station;
  const predicted = station.weather?.predicted ?? station.expected.subarray(cells);
  for (let at = Math.max(cells, indexFrom(station, from)); at < 2 * cells && !isHoliday; at++) {
    if (volumes[at] === BLANK || Number.isNaN(predicted[at - cells])) continue;
    errors.counts++;
    errors.absolute += Math.abs(volumes[at]! - predicted[at - cells]!);
  }
}

/** A station's day, with the other direction's counts on the same grid if there are any. */
export interface PairedDay extends DayCounts {
  readonly opposite: Int32Array | undefined;
}

/** One count of the stretch that an event changes. NaN stands for what is not there. */
interface Target {
  readonly volume: number;
  readonly opposite: number;
  readonly anHourBefore: number;
  /** The volume of the stretch's first count, and the share of the stretch that is over with this one. */
  readonly first: number;
  readonly progress: number;
}

export interface EventKind {
  readonly name: string;
  readonly description: string;
  readonly hours: number;
  volume(target: Target): number;
}

const event = (name: string, description: string, hours: number, volume: EventKind['volume']): EventKind => ({
  name,
  description,
  hours,
  volume,
});

/** Each list is planted in a trial of its own, since a shift changes what is normal after it. */
export const TRIALS: readonly { readonly kinds: readonly EventKind[]; readonly daysApart: number }[] = [
  {
    daysApart: 5,
    kinds: [
      event('drop', 'half the traffic for 3 h', 3, ({ volume }) => volume * 0.5),
      event('closure', 'a fifth of it for 1 h', 1, ({ volume }) => volume * 0.2),
      event('surge', '60% more for 3 h', 3, ({ volume }) => volume * 1.6),
      event('dead', 'zeros for 4 h', 4, () => 0),
      event('stuck', 'one value for 6 h', 6, ({ first }) => first),
    ],
  },
  {
    daysApart: 6,
    kinds: [
      event('ramp', 'sinking to half over 8 h', 8, ({ volume, progress }) => volume * (1 - progress / 2)),
      event('undercount', 'a quarter less for 24 h', 24, ({ volume }) => volume * 0.75),
      event('clock', 'an hour late for 48 h', 48, ({ anHourBefore }) => anHourBefore),
      event('swap', 'directions exchanged for 48 h', 48, ({ opposite }) => opposite),
    ],
  },
  { daysApart: 60, kinds: [event('shift', '30% less for 8 days', 192, ({ volume }) => volume * 0.7)] },
];

export interface SyntheticEvent {
  readonly kind: EventKind;
  readonly start: Minute;
  readonly until: Minute;
}

/** An event is planted only where at least so many vehicles an hour can show it. */
const MIN_FLOW = 60;

/** Changes `days` in place, if every count that the event needs is there. */
function plantAt(days: readonly PairedDay[], index: number, cell: number, kind: EventKind): boolean {
  const { start, minutes, volumes } = days[index]!;
  const place = (offset: number) => {
    const later = Math.floor((cell + offset) / volumes.length);
    const day = days[index + later];
    const isNext = day?.start === start + later * DAY && day.minutes === minutes;
    return { day: isNext ? day : undefined, at: cell + offset - later * volumes.length };
  };
  const read = (offset: number, side: 'volumes' | 'opposite' = 'volumes') => {
    const { day, at } = place(offset);
    const volume = day?.[side]?.[at] ?? BLANK;
    return volume === BLANK ? Number.NaN : volume;
  };
  const length = (kind.hours * HOUR) / minutes;
  if (!Number.isInteger(length)) return false;
  const targets = Array.from({ length }, (_, offset) => ({
    volume: read(offset),
    opposite: read(offset, 'opposite'),
    anHourBefore: read(offset - HOUR / minutes),
    first: read(0),
    progress: (offset + 1) / length,
  }));
  const changed = targets.map((target) => Math.round(kind.volume(target)));
  const total = targets.reduce((sum, { volume }) => sum + volume, 0);
  if (!(total >= MIN_FLOW * kind.hours) || changed.some(Number.isNaN)) return false;
  for (const [offset, { volume }] of targets.entries()) {
    const { day, at } = place(offset);
    day!.volumes[at] = changed[offset]!;
    if (kind.name === 'swap') day!.opposite![at] = volume;
  }
  return true;
}

/** A copy of a station's days, one for each date, with events in those from a time on. */
export function plant(
  original: readonly PairedDay[],
  from: Minute,
  trial: (typeof TRIALS)[number],
  random: () => number,
) {
  const days = original.map((day) => ({ ...day, volumes: day.volumes.slice(), opposite: day.opposite?.slice() }));
  const planted: SyntheticEvent[] = [];
  const pick = (among: number) => Math.floor(random() * among);
  const first = days.findIndex((day) => cellsBefore(day, from) === 0);
  for (let block = first; block >= 0 && block < days.length; block += trial.daysApart) {
    const index = block + pick(Math.min(3, days.length - block));
    const [kind, cell] = [trial.kinds[pick(trial.kinds.length)]!, pick(days[index]!.volumes.length)];
    const start = cellStart(days[index]!, cell);
    if (plantAt(days, index, cell, kind)) planted.push({ kind, start, until: start + kind.hours * HOUR });
  }
  return { days, planted };
}
