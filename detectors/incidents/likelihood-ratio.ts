import { DAY, HOUR, type Minute, weekdayOf } from '../../src/domain/time.js';
import { addIncident, endOf, openIncident } from './open-incidents.js';
import { newSeasonalModel, similarDayCount } from './seasonal-model.js';
import { indexFrom, type StationState, timeAt, totals } from './station-state.js';

/** The log-likelihood by which a fault hypothesis must beat the usual expectation to be suspected and to open, and by which it must fall back to be over. */
const [SUSPECT_THRESHOLD, OPEN_THRESHOLD, CLOSE_THRESHOLD] = [6, 22, 10];
/** A shape that rests on few days is often an hour off by itself. With one day, this nearly triples the threshold. */
const FEW_DAYS = 7;
/** No hour's counts can give more than this, so that one strange hour proves nothing. */
const MAX_AN_HOUR = 6;
/** A hypothesis that fits worse than this, in mean squared standard deviations, is only the better of two wrong answers. */
const MAX_MEAN_ERROR = 2.5;
/** Nor may it leave more than this share of the squared error that the usual expectation leaves. */
const MAX_ERROR_LEFT = 0.25;
/** A fault that lasts this long is taken as the way things now are. */
const MAX_FAULT_LENGTH = 14 * DAY;

/** The evidence for another explanation of a station's counts than the usual one, summed since it began to gain. */
export interface LikelihoodRatio {
  start: Minute;
  /** What it has gained where it expects more than usual, and where less. */
  above: number;
  below: number;
  /** The squared errors of the hypothesis, and of the usual expectation. */
  squaredError: number;
  usualError: number;
  counts: number;
  isConfirmed: boolean;
}

export const newLikelihoodRatio = (): LikelihoodRatio => ({
  start: 0,
  above: 0,
  below: 0,
  squaredError: 0,
  usualError: 0,
  counts: 0,
  isConfirmed: false,
});

/** A count's squared distance from a mean, in standard deviations. */
export const squaredErrorOf = (volume: number, mean: number, noise: number): number =>
  (4 * (Math.sqrt(volume + 0.5) - Math.sqrt(mean + 0.5)) ** 2) / noise;

/** A hypothesis that has no evidence yet is tried only on a count with at least this squared error. */
export const MIN_FIRST_ERROR = 3;

export const isIdle = ({ counts, isConfirmed }: LikelihoodRatio): boolean => counts === 0 && !isConfirmed;

function reset(likelihood: LikelihoodRatio): void {
  likelihood.above = likelihood.below = likelihood.squaredError = likelihood.usualError = likelihood.counts = 0;
}

interface Hypothesis {
  readonly kind: string;
  readonly detail: { readonly amount?: number; readonly text?: string };
  readonly strictness: number;
  /** The least share of the evidence that must lie on each side. A plain drop or surge has all on one. */
  readonly balance: number;
  /** The minutes for which it must hold. Traffic can mimic a fault for one rush hour, and seldom for both. */
  readonly minLength: number;
}

function extendFault(
  likelihood: LikelihoodRatio,
  station: StationState,
  at: number,
  { kind }: Hypothesis,
  gain: number,
): void {
  const incident = openIncident(station.incidents, kind);
  const time = timeAt(station, at);
  likelihood.above += gain;
  if (incident && time - endOf(incident) > DAY) incident.isOpen = false;
  if (incident?.isOpen && likelihood.above > 0) {
    const added = totals(station, indexFrom(station, endOf(incident)), at + 1);
    const sums = { observed: incident.observed + added.observed, expected: incident.expected + added.expected };
    Object.assign(incident, { end: time, minutes: station.minutes }, sums);
    likelihood.above = 0;
  }
  if (incident?.isOpen && time - incident.start >= MAX_FAULT_LENGTH) station.model = newSeasonalModel(station.cells);
  else if (incident?.isOpen && likelihood.above > -CLOSE_THRESHOLD) return;
  if (incident) incident.isOpen = false;
  likelihood.isConfirmed = false;
  reset(likelihood);
}

/** Weighs one count: how badly the usual expectation fits it, how badly the hypothesis, and whether that expects more. */
export function addEvidence(
  likelihood: LikelihoodRatio,
  station: StationState,
  at: number,
  hypothesis: Hypothesis,
  usual: number,
  own: number,
  expectsMore: boolean,
): void {
  const { minutes } = station;
  // Counts within an hour of each other are far from independent.
  const share = Math.min(1, Math.sqrt(minutes / HOUR));
  const max = (MAX_AN_HOUR * Math.min(minutes, HOUR)) / HOUR;
  const gain = Math.max(-2 * max, Math.min(max, (share * (usual - own)) / 2));
  if (likelihood.isConfirmed) {
    extendFault(likelihood, station, at, hypothesis, gain);
    return;
  }

  const time = timeAt(station, at);
  if (likelihood.counts === 0) likelihood.start = time;
  const net = gain - max / 20;
  if (expectsMore) likelihood.above += net;
  else likelihood.below += net;
  likelihood.squaredError += Math.min(own, 25);
  likelihood.usualError += Math.min(usual, 25);
  likelihood.counts++;
  const total = likelihood.above + likelihood.below;
  if (total <= 0 || time - likelihood.start > 2 * DAY) reset(likelihood);
  else if (total >= SUSPECT_THRESHOLD && likelihood.squaredError <= MAX_MEAN_ERROR * likelihood.counts)
    suspect(likelihood, station, at, hypothesis);
}

/** Notes a fault hypothesis that explains the latest counts well, and opens an incident once that is proved. */
function suspect(likelihood: LikelihoodRatio, station: StationState, at: number, hypothesis: Hypothesis): void {
  const { minutes, incidents } = station;
  const [time, total] = [timeAt(station, at), likelihood.above + likelihood.below];
  const threshold =
    OPEN_THRESHOLD *
    hypothesis.strictness ** 2 *
    (1 + FEW_DAYS / (1 + similarDayCount(station.model, weekdayOf(station.start))) ** 2);
  station.suspectedFrom = Math.min(station.suspectedFrom, likelihood.start);
  if (total < threshold || Math.min(likelihood.above, likelihood.below) < hypothesis.balance * threshold) return;
  if (time + minutes - likelihood.start < hypothesis.minLength) return;
  if (likelihood.squaredError > MAX_ERROR_LEFT * likelihood.usualError) return;
  if (incidents.some(({ isOpen, isFault }) => isOpen && isFault)) return;
  const { kind, detail } = hypothesis;
  const sums = totals(station, indexFrom(station, likelihood.start), at + 1);
  const found = { start: likelihood.start, end: time, minutes, ...sums, score: Math.sqrt(2 * total), detail };
  addIncident(incidents, { kind, isFault: true, ...found }, () => true, DAY);
  likelihood.isConfirmed = true;
  reset(likelihood);
}
