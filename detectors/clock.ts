import { BLANK } from '../src/domain/day-counts.js';
import { HOUR } from '../src/domain/time.js';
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

/** The minutes by which a clock is ahead: summer time forgotten either way, and AM for PM. */
const ERRORS = [HOUR, -HOUR, 12 * HOUR];

/** The day's usual shape, at the wrong time. */
export const clock: IncidentDetector<LikelihoodRatio[]> = {
  kinds: ['clock'],
  newState: () => ERRORS.map(newLikelihoodRatio),
  start(likelihoods, station, { strictness }) {
    const hypotheses = ERRORS.map((amount) => ({
      kind: 'clock',
      detail: { amount },
      strictness: amount > HOUR ? strictness : 1.2 * strictness,
      balance: 0.3,
      minLength: 18 * HOUR,
    }));
    let isTestable = false;
    /** Sets a count against what was expected some minutes earlier. */
    function test(error: number, at: number, usual: number): void {
      const { cells, minutes, volumes, usual: expected, noise } = station;
      const before = at - ((ERRORS[error]! / minutes) | 0);
      const from = before < cells ? before + cells : before < 2 * cells ? before : before - cells;
      let own = squaredErrorOf(volumes[at]!, expected[from]!, noise[from]!);
      // A clock that is ahead brings the end of the day before, which may be of another type, into this one.
      if (before < cells && volumes[before] !== BLANK)
        own = Math.min(own, squaredErrorOf(volumes[at]!, expected[before]!, noise[before]!));
      if (own >= 0)
        addEvidence(likelihoods[error]!, station, at, hypotheses[error]!, usual, own, expected[from]! > expected[at]!);
    }
    return {
      onDay() {
        isTestable = HOUR % station.minutes === 0 && station.dayType === 'ordinary';
      },
      onCount(at) {
        if (!isTestable || station.model.isStale) return;
        const usual = squaredErrorOf(station.volumes[at]!, station.usual[at]!, station.noise[at]!);
        for (let error = 0; error < likelihoods.length; error++)
          if (usual >= (isIdle(likelihoods[error]!) ? MIN_FIRST_ERROR : 0)) test(error, at, usual);
      },
      takeQuiet(from, until) {
        const { volumes, usual, noise, model } = station;
        if (!isTestable || model.isStale) return until;
        if (!likelihoods.every(isIdle)) return from;
        let at = from;
        while (at < until && !(squaredErrorOf(volumes[at]!, usual[at]!, noise[at]!) >= MIN_FIRST_ERROR)) at++;
        return at;
      },
    };
  },
  describe(incident) {
    const error = incident.detail.amount ?? 0;
    const [what, why] =
      error > HOUR
        ? ['12 h out of place', 'AM and PM are probably exchanged']
        : [`1 h ${error > 0 ? 'late' : 'early'}`, `the counter's clock is probably ${error > 0 ? 'ahead' : 'behind'}`];
    return {
      cause: 'counter',
      severity: severityOfFault(incident),
      summary: `the day's usual shape came ${what} for ${duration(lengthOf(incident))}; ${why}`,
    };
  },
};
