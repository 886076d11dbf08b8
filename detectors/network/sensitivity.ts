import { BLANK } from '../../src/domain/day-counts.js';
import { DAY, HOUR, timeOfDay } from '../../src/domain/time.js';
import type { Shared } from '../incidents/seasonal-model.js';
import type { StationState } from '../incidents/station-state.js';
import { firstDifference, type GroupDay, type NetworkDay, onGrid, type Regression, valueOver } from './network-day.js';

/** A station is assumed to move as its group does. That counts for so much evidence, and evidence fades over so many days. */
const [PRIOR, MEMORY_DAYS] = [30, 60];
const MAX_SENSITIVITY = 3;
/** The days over which it is judged which group a station follows best. */
const CHOICE_DAYS = 14;
/** On any one day a station may follow its group by this share more or less than it usually does. */
const SENSITIVITY_SPREAD = 0.15;
/** The log of a factor is learned as the new normal up to this size, or so many times its usual size. The rest is an event. */
const [KEPT_CHANGE, KEPT_SPREADS] = [0.1, 2];
/** Of a normal distribution. */
const SD_PER_MEAN_SIZE = Math.sqrt(Math.PI / 2);
/** After so long without a factor, a station stands alone again. */
const MAX_WITHOUT = 14 * DAY;

const newRegression = (): Regression => ({ products: 0, squares: 0, error: 1 });

/** The power of a group's factor by which a station's traffic changes. */
const sensitivityOf = ({ products, squares }: Regression) =>
  Math.max(0, Math.min(MAX_SENSITIVITY, (products + PRIOR) / (squares + PRIOR)));

export const newShared = (cells: number): Shared => ({
  factors: new Float32Array(cells),
  dispersions: new Float32Array(cells),
  doubts: new Float32Array(cells),
  known: new Uint8Array(cells),
  kept: 1,
});

/** Works out how a group's day bears on each count of a station, whose cells begin `phase` minutes after midnight. */
export function applyGroup(
  shared: Shared,
  group: GroupDay | undefined,
  sensitivity: number,
  spread: number,
  phase: number,
): void {
  const { factors, dispersions, doubts, known } = shared;
  const grid = group && onGrid(group, factors.length, phase);
  const doubt = SENSITIVITY_SPREAD * Math.max(1, sensitivity);
  // Until its peers' counts come, a station is allowed all that they usually share.
  doubts.fill(SD_PER_MEAN_SIZE * sensitivity * spread);
  factors.fill(1);
  dispersions.fill(1);
  known.fill(0);
  for (let cell = 0; grid && cell < factors.length; cell++) {
    const change = grid.changes[cell]!;
    if (Number.isNaN(change)) continue;
    known[cell] = 1;
    factors[cell] = Math.exp(sensitivity * change);
    dispersions[cell] = grid.dispersions[cell]!;
    doubts[cell] = doubt * Math.abs(change);
  }
  shared.kept = Math.exp(sensitivity * Math.max(KEPT_CHANGE, KEPT_SPREADS * (group?.spread ?? 0)));
}

/** Sets a station's new day beside the group that it has followed best. Nothing of that day goes into the choice. */
export function followNetwork(station: StationState, network: NetworkDay | undefined): void {
  const { start, cells } = station;
  if (station.network && start - station.network.lastDay > MAX_WITHOUT) station.network = undefined;
  if (!station.network && !network) return;
  station.network ??= {
    regressions: [newRegression(), newRegression()],
    group: 0,
    spread: 0,
    lastDay: start,
    today: network,
    shared: newShared(cells),
  };
  const state = station.network;
  state.today = network;
  if (state.shared.factors.length !== cells) state.shared = newShared(cells);
  const group = groupOf(station);
  applyGroup(state.shared, group, sensitivityOf(state.regressions[state.group]!), state.spread, timeOfDay(start));
}

/** Takes a later version of the network's day. Returns false if that differs for the station's first so many cells. */
export function updateNetworkDay(station: StationState, network: NetworkDay | undefined, cells: number): boolean {
  const state = station.network;
  if (!state) return network === undefined;
  const until = Math.min(DAY, timeOfDay(station.start) + cells * station.minutes);
  if (firstDifference(groupOf(station), groupIn(network, state.group)) <= until) return false;
  followNetwork(station, network);
  return true;
}

const groupIn = (network: NetworkDay | undefined, number: number) =>
  network?.[Math.min(number, network.length - 1)] ?? undefined;

/** Today in the group that a station follows. */
export const groupOf = ({ network }: StationState): GroupDay | undefined =>
  network && groupIn(network.today, network.group);

/** The log of the change from the weeks before that a station's group would have brought it today. Ask at the day's end. */
export function sharedTrend(station: StationState): number {
  const { network } = station;
  const trend = Math.log(groupOf(station)?.trend ?? 1) || 0;
  return network ? trend * Math.max(1, sensitivityOf(network.regressions[network.group]!)) : 0;
}

/** Adds a day's hours to a regression. */
function regress(regression: Regression, station: StationState, usable: Int32Array, group: GroupDay): void {
  const { cells, minutes, usual, noise } = station;
  const parts = Math.ceil(HOUR / minutes);
  const sensitivity = sensitivityOf(regression);
  let left = 1;
  let whole = 1;
  regression.products *= 1 - 1 / MEMORY_DAYS;
  regression.squares *= 1 - 1 / MEMORY_DAYS;
  for (let from = 0; from + parts <= cells; from += parts) {
    let counted = 0.5;
    let due = 0.5;
    for (let cell = from; cell < from + parts; cell++) {
      counted += usable[cell] === BLANK ? Number.NaN : usable[cell]!;
      due += usual[cells + cell]!;
    }
    const shared = valueOver(group.changes, (from + parts) * minutes, parts * minutes);
    const own = Math.log(counted / due);
    if (Number.isNaN(own + shared)) continue;
    const precision = Math.min(due, counted) / noise[cells + from]!;
    const square = precision * (own - sensitivity * shared) ** 2;
    // As under Student's t, an hour that is far from the line counts for little.
    const weight = precision / (1 + square / 4);
    regression.products += weight * own * shared;
    regression.squares += weight * shared * shared;
    left += Math.sqrt(square);
    whole += Math.sqrt(precision) * Math.abs(own);
  }
  regression.error += (left / whole - regression.error) / CHOICE_DAYS;
}

/** Learns from today's usable counts how the station follows each group, and which it follows best. */
export function learnSensitivity(station: StationState, usable: Int32Array): void {
  const state = station.network;
  const network = state?.today;
  if (!network) return;
  for (let number = 0; number < network.length && !station.model.isStale; number++)
    if (network[number]) regress(state.regressions[number]!, station, usable, network[number]!);
  const followed = groupOf(station);
  if (followed) {
    state.spread = followed.spread;
    state.lastDay = station.start;
  }
  const first = state.regressions[0]!;
  const second = state.regressions[1]!;
  if (network.length === 1) Object.assign(second, first);
  state.group = Number(second.error < first.error);
}
