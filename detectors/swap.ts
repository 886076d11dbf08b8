import { BLANK } from '../src/domain/day-counts.js';
import { isWeekend } from '../src/domain/time.js';
import type { IncidentDetector } from './incidents/detector.js';
import { isIdle, type LikelihoodRatio, misfitOf, newLikelihoodRatio, weigh } from './incidents/likelihood-ratio.js';
import { hourAt } from './incidents/station-state.js';
import { duration, lengthOf, severityOfFault } from './incidents/wording.js';

/** The split between the directions is remembered over about so many like days, and trusted from two. */
const [MEMORY, MIN_DAYS] = [10, 1.9];

interface State {
  readonly rival: LikelihoodRatio;
  /** For each hour of a working day and of a weekend day: fading sums of each direction's volumes, and of days. */
  readonly own: Float32Array;
  readonly other: Float32Array;
  readonly days: Float32Array;
}

/** Each of a street's two directions carries what was due in the other. */
export const swap: IncidentDetector<State> = {
  kinds: ['swap'],
  newState: () => ({
    rival: newLikelihoodRatio(),
    own: new Float32Array(48),
    other: new Float32Array(48),
    days: new Float32Array(48),
  }),
  watch({ rival, own, other, days }, scene, { strictness, opposite = '' }) {
    const claim = {
      kind: 'swap',
      detail: { text: opposite },
      strictness: 0.85 * strictness,
      balance: Number.NEGATIVE_INFINITY,
    };
    let dayType = 0;
    return {
      day() {
        dayType = isWeekend(scene.start) ? 24 : 0;
      },
      count(at) {
        const here = scene.volumes[at]!;
        const there = scene.opposite[at]!;
        if (there === BLANK || scene.isHoliday) return;
        const due = scene.expected[at]!;
        const noise = scene.noise[at]!;
        const hour = dayType + hourAt(scene, at);
        const usualHere = misfitOf(here, due, noise);
        if (days[hour]! >= MIN_DAYS && !scene.norm.isStale && usualHere >= (isIdle(rival) ? 3 : 0)) {
          const dueThere = (due * (other[hour]! + 1)) / (own[hour]! + 1);
          const noiseThere = 1 + ((noise - 1) * (dueThere + 1)) / (due + 1);
          const usualThere = misfitOf(there, dueThere, Math.max(0.7, noiseThere));
          const swappedHere = misfitOf(here, dueThere, Math.max(0.7, noiseThere));
          const swappedThere = misfitOf(there, due, noise);
          // Both directions must gain, or a drop in one would do.
          const min = Math.min(usualHere - swappedHere, usualThere - swappedThere);
          const gain = min > 0 ? 2 * min : Math.min(0, usualHere - swappedHere + (usualThere - swappedThere));
          const misfit = (swappedHere + swappedThere) / 2;
          weigh(rival, scene, at, claim, misfit + gain, misfit, dueThere > due);
        }
        if (rival.isHeld || here === 0 || there === 0 || (rival.counts > 0 && usualHere > 4)) return;
        const step = Math.min(1, scene.minutes / 60);
        const fade = 1 - step / MEMORY;
        own[hour] = own[hour]! * fade + here;
        other[hour] = other[hour]! * fade + there;
        days[hour]! += step;
      },
    };
  },
  describe: (known) => ({
    cause: 'counter',
    severity: severityOfFault(known),
    summary: `carried the traffic due at ${known.detail.text}, and that this one's, for ${duration(lengthOf(known))}; the directions are probably exchanged`,
  }),
};
