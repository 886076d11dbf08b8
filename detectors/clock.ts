import { BLANK } from '../src/domain/day-counts.js';
import { HOUR } from '../src/domain/time.js';
import type { IncidentDetector } from './incidents/detector.js';
import { isIdle, type LikelihoodRatio, misfitOf, newLikelihoodRatio, weigh } from './incidents/likelihood-ratio.js';
import { duration, lengthOf, severityOfFault } from './incidents/wording.js';

/** The minutes by which a clock is ahead: summer time forgotten either way, and AM for PM. */
const ERRORS = [HOUR, -HOUR, 12 * HOUR];

/** The day's usual shape, at the wrong time. */
export const clock: IncidentDetector<LikelihoodRatio[]> = {
  kinds: ['clock'],
  newState: () => ERRORS.map(newLikelihoodRatio),
  watch(rivals, scene, { strictness }) {
    const claims = ERRORS.map((amount) => ({
      kind: 'clock',
      detail: { amount },
      strictness: amount > HOUR ? strictness : 1.2 * strictness,
      balance: 0.3,
    }));
    return {
      count(at) {
        const { cells, minutes, expected, noise } = scene;
        if (HOUR % minutes !== 0 || scene.isHoliday || scene.norm.isStale) return;
        const volume = scene.volumes[at]!;
        const usual = misfitOf(volume, expected[at]!, noise[at]!);
        for (let error = 0; error < ERRORS.length; error++) {
          const rival = rivals[error]!;
          if (!(usual >= (isIdle(rival) ? 3 : 0))) continue;
          const before = at - ((ERRORS[error]! / minutes) | 0);
          const from = before < cells ? before + cells : before < 2 * cells ? before : before - cells;
          let own = misfitOf(volume, expected[from]!, noise[from]!);
          // A clock that is ahead brings the end of the day before, which may be of another type, into this one.
          if (before < cells && scene.volumes[before] !== BLANK)
            own = Math.min(own, misfitOf(volume, expected[before]!, noise[before]!));
          if (own >= 0) weigh(rival, scene, at, claims[error]!, usual, own, expected[from]! > expected[at]!);
        }
      },
    };
  },
  describe(known) {
    const error = known.detail.amount ?? 0;
    const [what, why] =
      error > HOUR
        ? ['12 h out of place', 'AM and PM are probably exchanged']
        : [`1 h ${error > 0 ? 'late' : 'early'}`, `the counter's clock is probably ${error > 0 ? 'ahead' : 'behind'}`];
    return {
      cause: 'counter',
      severity: severityOfFault(known),
      summary: `the day's usual shape came ${what} for ${duration(lengthOf(known))}; ${why}`,
    };
  },
};
