import { DAY, HOUR, type Minute } from '../../src/domain/time.js';
import type { Shared } from '../incidents/seasonal-model.js';

export const QUARTER = HOUR / 4;
/** A day has a step for each hour, and after those one for each quarter of an hour. */
export const [HOURS, STEPS] = [24, 24 + 96];

/** A drop or surge of a whole group, as it is known at the end of an hour. */
export interface AreaEvent {
  readonly kind: 'drop' | 'surge';
  readonly start: Minute;
  /** The end of the last hour that bore it out. */
  readonly until: Minute;
  readonly score: number;
}

/** What a group of stations shared on one date. Each step rests only on counts that had ended with it. */
export interface GroupDay {
  /** For each step, the log of the common factor: the group's traffic over what was expected. NaN with too few sites. */
  readonly changes: readonly number[];
  /** For each step, how far its stations lay from the factor, as a multiple of their usual variance. At least 1. */
  readonly dispersions: readonly number[];
  /** The usual size of those changes, before this date. */
  readonly spread: number;
  /** The whole day's traffic as a multiple of that in the weeks before, or NaN. */
  readonly trend: number;
  /** For each hour, the event that is under way. */
  readonly events: readonly (AreaEvent | null)[];
}

/** By the group's number. Null for one that had no factor all day. */
export type NetworkDay = readonly (GroupDay | null)[];

/** A regression through the origin of a station's hourly change on a group's, both as logs. */
export interface Regression {
  products: number;
  squares: number;
  /** The decaying mean of the error that it leaves, over that which would be left without it. */
  error: number;
}

/** How a station follows the network. */
export interface NetworkState {
  readonly regressions: readonly Regression[];
  /** The number of the group that it follows today, and that group's usual spread. */
  group: number;
  spread: number;
  /** The last day on which that group had a factor. */
  lastDay: Minute;
  /** What these hold for a count may be read once that count has come. */
  today: NetworkDay | undefined;
  shared: Shared;
}

/**
 * One of a group's series over a count that ends so many minutes after midnight: the mean of the steps that it covers,
 * or else the latest step before its end. NaN if there is none.
 */
export function valueOver(steps: readonly number[], end: number, minutes: number): number {
  const fine = minutes < HOUR && steps.length > HOURS ? meanOver(steps, HOURS, QUARTER, end, minutes) : Number.NaN;
  return Number.isNaN(fine) ? meanOver(steps, 0, HOUR, end, minutes) : fine;
}

function meanOver(steps: readonly number[], first: number, length: number, end: number, minutes: number): number {
  const until = (end / length) | 0;
  const from = Math.max(0, until - Math.max(1, (minutes / length) | 0));
  let sum = 0;
  for (let step = from; step < until; step++) sum += steps[first + step]!;
  return sum / (until - from);
}

/** A group's day over the cells of a grid. */
interface GroupCells {
  readonly cells: number;
  readonly phase: number;
  readonly changes: Float64Array;
  readonly dispersions: Float64Array;
}

/** Every station asks for the same few grids. */
const onGrids = new WeakMap<GroupDay, GroupCells[]>();

/** A group's series over so many cells of a day, the first of which begins `phase` minutes after midnight. */
export function onGrid(group: GroupDay, cells: number, phase: number): GroupCells {
  const known = onGrids.get(group) ?? [];
  for (const grid of known) if (grid.cells === cells && grid.phase === phase) return grid;
  const minutes = DAY / cells;
  const grid = { cells, phase, changes: new Float64Array(cells), dispersions: new Float64Array(cells) };
  for (let cell = 0; cell < cells; cell++) {
    const end = Math.min(DAY, phase + (cell + 1) * minutes);
    grid.changes[cell] = valueOver(group.changes, end, minutes);
    grid.dispersions[cell] = valueOver(group.dispersions, end, minutes);
  }
  onGrids.set(group, [...known, grid]);
  return grid;
}

/** Every station of a live feed asks about the same two. */
let compared: { before: GroupDay | undefined; after: GroupDay | undefined; minutes: number } | undefined;

/** The minutes after midnight at which the first step ends that differs between two versions of a day. Infinity for none. */
export function firstDifference(before: GroupDay | undefined, after: GroupDay | undefined): number {
  if (compared && compared.before === before && compared.after === after) return compared.minutes;
  const stepOf = (group: GroupDay | undefined, step: number) =>
    JSON.stringify([group?.changes[step], group?.dispersions[step], group?.events[step]]);
  let minutes = Object.is(before?.trend ?? Number.NaN, after?.trend ?? Number.NaN) ? Number.POSITIVE_INFINITY : DAY;
  for (let step = 0; step < STEPS; step++) {
    const end = step < HOURS ? (step + 1) * HOUR : (step + 1 - HOURS) * QUARTER;
    if (end < minutes && stepOf(before, step) !== stepOf(after, step)) minutes = end;
  }
  compared = { before, after, minutes };
  return minutes;
}
