import { DAY, HOUR, type Minute } from '../src/domain/time.js';
import { counted, grouped } from '../src/util/text.js';
import type { IncidentDetector } from './incidents/detector.js';
import { addIncident, openIncident } from './incidents/open-incidents.js';
import { timeAt } from './incidents/station-state.js';
import { duration, lengthOf, severityOfFault } from './incidents/wording.js';

/** As −log p: about one in nine million. */
const EVIDENCE = 16;

/** The run of one value: its start, its counts, the vehicles due in it, and how unlikely it is as −log p. */
interface State {
  value: number;
  start: Minute;
  counts: number;
  due: number;
  evidence: number;
}

/** One value, other than zero, more often in a row than chance allows. */
export const stuck: IncidentDetector<State> = {
  kinds: ['stuck'],
  newState: () => ({ value: 0, start: 0, counts: 0, due: 0, evidence: 0 }),
  watch: (state, scene, { strictness }) => ({
    count(at) {
      const { minutes, incidents } = scene;
      const volume = scene.volumes[at]!;
      const due = scene.expected[at]!;
      const time = timeAt(scene, at);
      const known = state.counts > 2 ? openIncident(incidents, 'stuck') : undefined;
      if (volume !== state.value || volume === 0 || time - scene.countedUntil > DAY) {
        if (known) known.isOpen = false;
        state.value = volume;
        state.start = time;
        state.counts = 1;
        state.due = due;
        state.evidence = 0;
        return;
      }
      const noise = Number.isNaN(due) || scene.norm.isStale ? undefined : scene.noise[at]!;
      const misfit = noise ? (2 * (Math.sqrt(volume) - Math.sqrt(due)) ** 2) / noise : 0;
      state.evidence += 0.5 * Math.log(2 * Math.PI * volume) + Math.min(misfit, 1.5);
      state.counts++;
      state.due += due;
      const score = Math.sqrt(2 * state.evidence);
      if (known) {
        const sums = { observed: known.observed + volume, expected: known.expected + due };
        Object.assign(known, { end: time, minutes, score: Math.max(known.score, score) }, sums);
        return;
      }
      // Some systems share an hour's count equally among its quarters.
      if (state.counts < 3 || state.counts * minutes <= HOUR || state.evidence < EVIDENCE * strictness ** 2) return;
      const sums = { observed: state.counts * volume, expected: state.due };
      const found = { start: state.start, end: time, minutes, ...sums, score, detail: { amount: volume } };
      addIncident(incidents, { kind: 'stuck', isFault: true, ...found }, () => true);
    },
  }),
  describe(known) {
    const value = known.detail.amount ?? 1;
    return {
      cause: 'counter',
      severity: severityOfFault(known),
      summary: `the same count, ${grouped(value)}, ${counted(known.observed / value, 'time')} over ${duration(lengthOf(known))}`,
    };
  },
};
