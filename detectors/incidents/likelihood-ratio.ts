import { DAY, HOUR, type Minute, weekdayOf } from '../../src/domain/time.js';
import { addIncident, openIncident, pastEnd } from './open-incidents.js';
import { likeDaysOf, newSeasonalModel } from './seasonal-model.js';
import { indexFrom, type StationState, timeAt, totals } from './station-state.js';

/** The log-likelihood by which a rival must beat the usual expectation to be suspected and to open, and by which it must fall back to be over. */
const [TO_SUSPECT, TO_OPEN, TO_CLOSE] = [6, 22, 10];
/** A shape that rests on few days is often an hour off by itself. With one day, this nearly triples the bar. */
const FEW_DAYS = 7;
/** No hour's counts can give more than this, so that one strange hour proves nothing. */
const MAX_AN_HOUR = 6;
/** A rival that fits worse than this, in mean squared standard deviations, is only the better of two wrong answers. */
const WORST_FIT = 2.5;
/** A fault that lasts this long is taken as the way things now are. */
const LONGEST = 14 * DAY;

/** The case for another explanation of a station's counts than the usual one, summed since it began to gain. */
export interface LikelihoodRatio {
  start: Minute;
  /** What it has gained where it expects more than usual, and where less. */
  above: number;
  below: number;
  misfit: number;
  counts: number;
  isHeld: boolean;
}

export const newLikelihoodRatio = (): LikelihoodRatio => ({
  start: 0,
  above: 0,
  below: 0,
  misfit: 0,
  counts: 0,
  isHeld: false,
});

/** A count's squared distance from a mean, in standard deviations. */
export const misfitOf = (volume: number, mean: number, noise: number): number =>
  (4 * (Math.sqrt(volume + 0.5) - Math.sqrt(mean + 0.5)) ** 2) / noise;

export const isIdle = ({ counts, isHeld }: LikelihoodRatio): boolean => counts === 0 && !isHeld;

function reset(rival: LikelihoodRatio): void {
  rival.above = rival.below = rival.misfit = rival.counts = 0;
}

interface Claim {
  readonly kind: string;
  readonly detail: { readonly amount?: number; readonly text?: string };
  readonly strictness: number;
  /** The least share of the evidence that must lie on each side. A plain drop or surge has all on one. */
  readonly balance: number;
}

function hold(rival: LikelihoodRatio, scene: StationState, at: number, { kind }: Claim, gain: number): void {
  const known = openIncident(scene.incidents, kind);
  const time = timeAt(scene, at);
  rival.above += gain;
  if (known && time - pastEnd(known) > DAY) known.isOpen = false;
  if (known?.isOpen && rival.above > 0) {
    const added = totals(scene, indexFrom(scene, pastEnd(known)), at + 1);
    const sums = { observed: known.observed + added.observed, expected: known.expected + added.expected };
    Object.assign(known, { end: time, minutes: scene.minutes }, sums);
    rival.above = 0;
  }
  if (known?.isOpen && time - known.start >= LONGEST) scene.norm = newSeasonalModel(scene.cells);
  else if (known?.isOpen && rival.above > -TO_CLOSE) return;
  if (known) known.isOpen = false;
  rival.isHeld = false;
  reset(rival);
}

/** Weighs one count: how badly the usual expectation fits it, how badly the rival, and whether that expects more. */
export function weigh(
  rival: LikelihoodRatio,
  scene: StationState,
  at: number,
  claim: Claim,
  usual: number,
  own: number,
  isMore: boolean,
): void {
  const { minutes } = scene;
  // Counts within an hour of each other are far from independent.
  const share = Math.min(1, Math.sqrt(minutes / HOUR));
  const max = (MAX_AN_HOUR * Math.min(minutes, HOUR)) / HOUR;
  const gain = Math.max(-2 * max, Math.min(max, (share * (usual - own)) / 2));
  if (rival.isHeld) {
    hold(rival, scene, at, claim, gain);
    return;
  }

  const time = timeAt(scene, at);
  if (rival.counts === 0) rival.start = time;
  const net = gain - max / 20;
  if (isMore) rival.above += net;
  else rival.below += net;
  rival.misfit += Math.min(own, 25);
  rival.counts++;
  const total = rival.above + rival.below;
  if (total <= 0 || time - rival.start > 2 * DAY) reset(rival);
  else if (total >= TO_SUSPECT && rival.misfit <= WORST_FIT * rival.counts) suspect(rival, scene, at, claim);
}

/** Notes a rival that explains the latest counts well, and opens a case once that is proved. */
function suspect(rival: LikelihoodRatio, scene: StationState, at: number, claim: Claim): void {
  const { minutes, incidents } = scene;
  const [time, total] = [timeAt(scene, at), rival.above + rival.below];
  const bar =
    TO_OPEN * claim.strictness ** 2 * (1 + FEW_DAYS / (1 + likeDaysOf(scene.norm, weekdayOf(scene.start))) ** 2);
  scene.suspectedFrom = Math.min(scene.suspectedFrom, rival.start);
  if (total < bar || Math.min(rival.above, rival.below) < claim.balance * bar) return;
  if (incidents.some(({ isOpen, isFault }) => isOpen && isFault)) return;
  const { kind, detail } = claim;
  const sums = totals(scene, indexFrom(scene, rival.start), at + 1);
  const found = { start: rival.start, end: time, minutes, ...sums, score: Math.sqrt(2 * total), detail };
  addIncident(incidents, { kind, isFault: true, ...found }, () => true, DAY);
  rival.isHeld = true;
  reset(rival);
}
