import { BLANK } from '../src/domain/day-counts.js';
import { HOUR, isWeekend } from '../src/domain/time.js';
import type { IncidentDetector } from './detector.js';
import { duration, lengthOf, severityOfFault } from './incidents/description.js';
import {
  addEvidence,
  isIdle,
  type LikelihoodRatio,
  MIN_FIRST_ERROR,
  newLikelihoodRatio,
  squaredErrorOf,
} from './incidents/likelihood-ratio.js';
import { hourAt } from './incidents/station-state.js';

/** The split between the directions is remembered over about so many similar days, and trusted from two. */
const [MEMORY, MIN_DAYS] = [10, 1.9];

interface State {
  readonly likelihood: LikelihoodRatio;
  /** For each hour of a working day and of a weekend day: decaying sums of each direction's volumes, and of days. */
  readonly own: Float32Array;
  readonly other: Float32Array;
  readonly days: Float32Array;
}

/** Each of a street's two directions carries what was expected in the other. */
export const swap: IncidentDetector<State> = {
  kinds: ['swap'],
  newState: () => ({
    likelihood: newLikelihoodRatio(),
    own: new Float32Array(48),
    other: new Float32Array(48),
    days: new Float32Array(48),
  }),
  start({ likelihood, own, other, days }, station, { strictness, opposite = '' }) {
    const hypothesis = {
      kind: 'swap',
      detail: { text: opposite },
      strictness: 0.85 * strictness,
      balance: Number.NEGATIVE_INFINITY,
      minLength: 10 * HOUR,
    };
    let [dayType, isOrdinary, step, decay] = [0, false, 1, 1];
    function learn(hour: number, here: number, there: number): void {
      if (here === 0 || there === 0) return;
      own[hour] = own[hour]! * decay + here;
      other[hour] = other[hour]! * decay + there;
      days[hour]! += step;
    }
    /** Sets a count and its opposite against each other's expected volumes. */
    function test(at: number, hour: number, usualHere: number): void {
      const here = station.volumes[at]!;
      const there = station.opposite[at]!;
      const predicted = station.expected[at]!;
      const noise = station.noise[at]!;
      const predictedThere = (predicted * (other[hour]! + 1)) / (own[hour]! + 1);
      const noiseThere = Math.max(0.7, 1 + ((noise - 1) * (predictedThere + 1)) / (predicted + 1));
      const usualThere = squaredErrorOf(there, predictedThere, noiseThere);
      const swappedHere = squaredErrorOf(here, predictedThere, noiseThere);
      const swappedThere = squaredErrorOf(there, predicted, noise);
      // Both directions must gain, or a drop in one would do.
      const min = Math.min(usualHere - swappedHere, usualThere - swappedThere);
      const gain = min > 0 ? 2 * min : Math.min(0, usualHere - swappedHere + (usualThere - swappedThere));
      const squaredError = (swappedHere + swappedThere) / 2;
      addEvidence(likelihood, station, at, hypothesis, squaredError + gain, squaredError, predictedThere > predicted);
    }
    return {
      onDay() {
        dayType = isWeekend(station.start) ? 24 : 0;
        isOrdinary = station.dayType === 'ordinary';
        step = Math.min(1, station.minutes / HOUR);
        decay = 1 - step / MEMORY;
      },
      onCount(at) {
        const there = station.opposite[at]!;
        if (there === BLANK || !isOrdinary) return;
        const here = station.volumes[at]!;
        const hour = dayType + hourAt(station, at);
        const usualHere = squaredErrorOf(here, station.expected[at]!, station.noise[at]!);
        if (
          usualHere >= (isIdle(likelihood) ? MIN_FIRST_ERROR : 0) &&
          days[hour]! >= MIN_DAYS &&
          !station.model.isStale
        )
          test(at, hour, usualHere);
        if (!likelihood.isConfirmed && !(likelihood.counts > 0 && usualHere > 4)) learn(hour, here, there);
      },
      takeQuiet(from, until) {
        const { volumes, opposite: others, expected, noise } = station;
        if (!isOrdinary) return until;
        if (!isIdle(likelihood)) return from;
        for (let at = from; at < until; at++) {
          if (others[at] === BLANK) continue;
          if (squaredErrorOf(volumes[at]!, expected[at]!, noise[at]!) >= MIN_FIRST_ERROR) return at;
          learn(dayType + hourAt(station, at), volumes[at]!, others[at]!);
        }
        return until;
      },
    };
  },
  describe: (incident) => ({
    cause: 'counter',
    severity: severityOfFault(incident),
    summary: `its counts and those of ${incident.detail.text} each fit the other's usual traffic for ${duration(lengthOf(incident))}; the directions are probably exchanged`,
  }),
};
