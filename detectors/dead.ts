import { BLANK } from '../src/domain/day-counts.js';
import { isMidday } from '../src/domain/padding.js';
import { DAY, HOUR, type Minute } from '../src/domain/time.js';
import type { IncidentDetector } from './detector.js';
import { about, duration, lengthOf, severityOfChange, severityOfFault, worst } from './incidents/description.js';
import { addIncident, endOf, type OpenIncident, type OpenIncidents, openIncident } from './incidents/open-incidents.js';
import { latestLength } from './incidents/recurrence.js';
import { hourAt, type StationState, timeAt } from './incidents/station-state.js';

/** As −log p, about one in a million; and the fewest vehicles that must have been expected. */
const [EVIDENCE, MIN_VEHICLES] = [14, 40];
/** A loose tube still counts the odd vehicle. Up to this share of what was expected is no recovery, while zeros recur daily. */
const MAX_RESIDUAL_SHARE = 0.2;
/** However deep a drop, so much of the traffic is still expected in it, or zeros could never prove a fault there. */
const MIN_LEFT = 0.03;
/** The least share of a station's mean flow that one would expect by day and by night. */
const [DAY_SHARE, NIGHT_SHARE] = [0.15, 0.003];
/** Zeros that come again over this share of their length a day later are the station's usual night. */
const REPEATED = 0.75;
/** A clock or swap that has explained the counts for so long may explain the zeros too. */
const LONG_SUSPECTED = 6 * HOUR;

interface State {
  /** The run of zeros: its start, minutes, the vehicles expected in it, and how unlikely it is as −log p. */
  start: Minute;
  minutes: number;
  predicted: number;
  evidence: number;
  /** The share of the traffic that a drop had left as the run began. Zeros are that much less surprising. */
  share: number;
  lastZero: Minute;
  /** Vehicles and minutes outside faults, decaying over a day. They stand in where nothing else is known. */
  vehicles: number;
  counted: number;
}

/** The fewest vehicles that one would expect in a count for which there is no expected volume to trust. */
function minExpected(state: State, station: StationState, at: number): number {
  const { minutes, model } = station;
  const predicted = station.expected[at]!;
  const dayBefore = station.volumes[at - station.cells];
  // A path may be empty or shut for much of the day.
  const wasEmpty = Number.isNaN(predicted)
    ? dayBefore === 0 && state.minutes < DAY
    : model.isStale && predicted < minutes / HOUR;
  if (wasEmpty) return 0;
  const hour = hourAt(station, at);
  const isDay = Number.isNaN(predicted) && dayBefore === BLANK ? isMidday(hour) : hour >= 7 && hour < 21;
  const flow = (minutes * state.vehicles) / state.counted;
  return Math.max((isDay ? DAY_SHARE : NIGHT_SHARE) * flow, (model.isStale && predicted / 10) || 0);
}

/** Takes back yesterday's incident if no history stood behind it, and the zeros from `start` to `until` repeat it. */
function withdrawRepeated(incidents: OpenIncidents, start: Minute, until: Minute): void {
  const at = incidents.findLastIndex(
    ({ kind, isOpen, expected }) => kind === 'dead' && !isOpen && Number.isNaN(expected),
  );
  if (at < 0) return;
  const earlier = incidents[at]!;
  const overlap = Math.min(endOf(earlier), until - DAY) - Math.max(earlier.start, start - DAY);
  if (overlap >= REPEATED * lengthOf(earlier) && until - start < DAY) incidents.splice(at, 1);
}

const isClockOrSwap = ({ kind, isOpen }: OpenIncident) => isOpen && (kind === 'clock' || kind === 'swap');

function shareLeft(incidents: OpenIncidents): number {
  const drop = openIncident(incidents, 'drop');
  return drop && latestLength(drop) >= HOUR ? Math.max(MIN_LEFT, drop.observed / drop.expected) : 1;
}

function addFlow(state: State, { volumes, minutes }: StationState, from: number, until: number): void {
  const decay = DAY / (DAY + minutes);
  let { vehicles, counted } = state;
  for (let at = from; at < until; at++) {
    vehicles = vehicles * decay + volumes[at]!;
    counted = counted * decay + minutes;
  }
  state.vehicles = vehicles;
  state.counted = counted;
}

/** Zeros where traffic was expected. */
export const dead: IncidentDetector<State> = {
  kinds: ['dead'],
  newState: () => ({ start: 0, minutes: 0, predicted: 0, evidence: 0, share: 1, lastZero: 0, vehicles: 0, counted: 0 }),
  start: (state, station, { strictness }) => ({
    onCount(at) {
      const { minutes, incidents } = station;
      const volume = station.volumes[at]!;
      const time = timeAt(station, at);
      if (state.minutes > 0 && (volume > 0 || time - station.countedUntil > DAY)) {
        const incident = openIncident(incidents, 'dead');
        const predicted = station.expected[at]!;
        if (incident && volume <= MAX_RESIDUAL_SHARE * predicted && time - state.lastZero <= DAY) {
          Object.assign(incident, {
            end: time,
            minutes,
            observed: incident.observed + volume,
            expected: incident.expected + predicted,
          });
          return;
        }
        if (incident) incident.isOpen = false;
        state.minutes = state.predicted = state.evidence = 0;
      }
      const incident = volume === 0 ? openIncident(incidents, 'dead') : undefined;
      if (!incident) addFlow(state, station, at, at + 1);
      if (volume > 0) return;

      const predicted = station.expected[at]!;
      const isMisplaced = incidents.some(isClockOrSwap) || time - station.lastSuspectedFrom >= LONG_SUSPECTED;
      const isKnown = !Number.isNaN(predicted) && !station.model.isStale && !isMisplaced;
      if (state.minutes === 0) {
        state.start = time;
        state.share = shareLeft(incidents);
      }
      const mean = isKnown ? predicted * state.share : minExpected(state, station, at);
      if (Number.isNaN(predicted)) withdrawRepeated(incidents, state.start, time + minutes);
      // The chance of a zero from a negative binomial whose variance is `noise` times its mean.
      const noise = Math.max(1.01, isKnown ? station.noise[at]! : 1 + mean / 10);
      const evidence = (mean * Math.log(noise)) / (noise - 1);
      state.lastZero = time;
      state.minutes += minutes;
      state.predicted += predicted;
      state.evidence += evidence;
      const score = Math.sqrt(2 * state.evidence);
      if (incident) {
        Object.assign(incident, {
          end: time,
          minutes,
          expected: incident.expected + predicted,
          score: Math.max(incident.score, score),
        });
        return;
      }
      const isUnlikely = state.evidence >= EVIDENCE * strictness ** 2 && !(state.predicted < MIN_VEHICLES * strictness);
      if (state.minutes < HOUR / 4 || !(isUnlikely || (state.minutes >= DAY && !isKnown))) return;
      const found = {
        start: state.start,
        end: time,
        minutes,
        observed: 0,
        expected: state.predicted,
        score,
        detail: {},
      };
      addIncident(incidents, { kind: 'dead', isFault: true, ...found }, () => true);
    },
    takeQuiet(from, until) {
      const { volumes } = station;
      let end = from;
      if (state.minutes === 0) while (end < until && volumes[end] !== 0) end++;
      addFlow(state, station, from, end);
      return end;
    },
  }),
  describe: (incident) => ({
    cause: 'counter',
    // Counts alone cannot tell it from a full closure, so it is no less severe than that would be.
    severity: worst(severityOfFault(incident), severityOfChange(incident)),
    summary: `${incident.observed === 0 ? 'no' : 'next to no'} vehicles for ${duration(lengthOf(incident))}${incident.expected >= 1 ? `; ${about(incident.expected)} were expected` : ''}. The counter is dead, or the road closed`,
  }),
};
