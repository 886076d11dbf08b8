import { DAY, HOUR, type Minute } from '../src/domain/time.js';
import { counted, grouped } from '../src/util/text.js';
import type { IncidentDetector } from './detector.js';
import { duration, lengthOf, severityOfFault } from './incidents/description.js';
import { addIncident, openIncident } from './incidents/open-incidents.js';
import { type StationState, timeAt } from './incidents/station-state.js';

/** As −log p: about one in nine million. */
const EVIDENCE = 16;

/** The run of one value: its start, its counts, the vehicles expected in it, and how unlikely it is as −log p. */
interface State {
  value: number;
  start: Minute;
  counts: number;
  predicted: number;
  evidence: number;
}

function beginRun(state: State, station: StationState, at: number): void {
  state.value = station.volumes[at]!;
  state.start = timeAt(station, at);
  state.counts = 1;
  state.predicted = station.expected[at]!;
  state.evidence = 0;
}

/** One value, other than zero, more often in a row than chance allows. */
export const stuck: IncidentDetector<State> = {
  kinds: ['stuck'],
  newState: () => ({ value: 0, start: 0, counts: 0, predicted: 0, evidence: 0 }),
  start: (state, station, { strictness }) => ({
    onCount(at) {
      const { minutes, incidents } = station;
      const volume = station.volumes[at]!;
      const predicted = station.expected[at]!;
      const time = timeAt(station, at);
      const incident = state.counts > 2 ? openIncident(incidents, 'stuck') : undefined;
      if (volume !== state.value || volume === 0 || time - station.countedUntil > DAY) {
        if (incident) incident.isOpen = false;
        beginRun(state, station, at);
        return;
      }
      const noise = Number.isNaN(predicted) || station.model.isStale ? undefined : station.noise[at]!;
      const squaredError = noise ? (2 * (Math.sqrt(volume) - Math.sqrt(predicted)) ** 2) / noise : 0;
      state.evidence += 0.5 * Math.log(2 * Math.PI * volume) + Math.min(squaredError, 1.5);
      state.counts++;
      state.predicted += predicted;
      const score = Math.sqrt(2 * state.evidence);
      if (incident) {
        const sums = { observed: incident.observed + volume, expected: incident.expected + predicted };
        Object.assign(incident, { end: time, minutes, score: Math.max(incident.score, score) }, sums);
        return;
      }
      // Some systems share an hour's count equally among its quarters.
      if (state.counts < 3 || state.counts * minutes <= HOUR || state.evidence < EVIDENCE * strictness ** 2) return;
      const sums = { observed: state.counts * volume, expected: state.predicted };
      const found = { start: state.start, end: time, minutes, ...sums, score, detail: { amount: volume } };
      addIncident(incidents, { kind: 'stuck', isFault: true, ...found }, () => true);
    },
    takeQuiet(from, until) {
      const { volumes } = station;
      let end = from;
      if (state.counts <= 2) while (end < until && (volumes[end] !== volumes[end - 1] || volumes[end] === 0)) end++;
      if (end > from) beginRun(state, station, end - 1);
      return end;
    },
  }),
  describe(incident) {
    const value = incident.detail.amount ?? 1;
    return {
      cause: 'counter',
      severity: severityOfFault(incident),
      summary: `the same count, ${grouped(value)}, ${counted(incident.observed / value, 'time')} over ${duration(lengthOf(incident))}`,
    };
  },
};
