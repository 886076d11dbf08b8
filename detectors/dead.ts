import { BLANK } from '../src/domain/day-counts.js';
import { isMidday } from '../src/domain/padding.js';
import { DAY, HOUR, type Minute } from '../src/domain/time.js';
import type { IncidentDetector } from './incidents/detector.js';
import {
  addIncident,
  type OpenIncident,
  type OpenIncidents,
  openIncident,
  pastEnd,
} from './incidents/open-incidents.js';
import { hourAt, type StationState, timeAt } from './incidents/station-state.js';
import { about, duration, lengthOf, severityOfChange, severityOfFault, worst } from './incidents/wording.js';

/** As −log p, about one in a million; and the fewest vehicles that must have been due. */
const [EVIDENCE, MIN_VEHICLES] = [14, 40];
/** A loose tube still counts the odd vehicle. Up to this share of what was due is no recovery, while zeros recur daily. */
const TRICKLE = 0.2;
/** However deep a drop, so much of the traffic is still due in it, or zeros could never prove a fault there. */
const MIN_LEFT = 0.03;
/** The least share of a station's mean flow that one would expect by day and by night. */
const [DAY_SHARE, NIGHT_SHARE] = [0.15, 0.003];
/** Zeros that come again over this share of their length a day later are the station's usual night. */
const REPEATED = 0.75;

interface State {
  /** The run of zeros: its start, minutes, the vehicles due in it, and how unlikely it is as −log p. */
  start: Minute;
  minutes: number;
  due: number;
  evidence: number;
  /** The share of the traffic that a drop had left as the run began. Zeros are that much less surprising. */
  share: number;
  lastZero: Minute;
  /** Vehicles and minutes outside faults, fading over a day. They stand in where nothing else is known. */
  vehicles: number;
  counted: number;
}

/** The fewest vehicles that one would expect in a count for which there is no expected volume to trust. */
function leastDue(state: State, scene: StationState, at: number): number {
  const { minutes, norm } = scene;
  const due = scene.expected[at]!;
  const dayBefore = scene.volumes[at - scene.cells];
  // A path may be empty or shut for much of the day.
  const wasEmpty = Number.isNaN(due) ? dayBefore === 0 && state.minutes < DAY : norm.isStale && due < minutes / HOUR;
  if (wasEmpty) return 0;
  const hour = hourAt(scene, at);
  const isDay = Number.isNaN(due) && dayBefore === BLANK ? isMidday(hour) : hour >= 7 && hour < 21;
  const flow = (minutes * state.vehicles) / state.counted;
  return Math.max((isDay ? DAY_SHARE : NIGHT_SHARE) * flow, (norm.isStale && due / 10) || 0);
}

/** Takes back yesterday's incident if no history stood behind it, and the zeros from `start` to `until` repeat it. */
function withdrawRepeated(incidents: OpenIncidents, start: Minute, until: Minute): void {
  const at = incidents.findLastIndex(
    ({ kind, isOpen, expected }) => kind === 'dead' && !isOpen && Number.isNaN(expected),
  );
  if (at < 0) return;
  const earlier = incidents[at]!;
  const overlap = Math.min(pastEnd(earlier), until - DAY) - Math.max(earlier.start, start - DAY);
  if (overlap >= REPEATED * lengthOf(earlier) && until - start < DAY) incidents.splice(at, 1);
}

const displacesTheDay = ({ kind, isOpen }: OpenIncident) => isOpen && (kind === 'clock' || kind === 'swap');

function shareLeft(incidents: OpenIncidents): number {
  const drop = openIncident(incidents, 'drop');
  return drop && lengthOf(drop) >= HOUR ? Math.max(MIN_LEFT, drop.observed / drop.expected) : 1;
}

/** Zeros where traffic was due. */
export const dead: IncidentDetector<State> = {
  kinds: ['dead'],
  newState: () => ({ start: 0, minutes: 0, due: 0, evidence: 0, share: 1, lastZero: 0, vehicles: 0, counted: 0 }),
  watch: (state, scene, { strictness }) => ({
    count(at) {
      const { minutes, incidents } = scene;
      const volume = scene.volumes[at]!;
      const time = timeAt(scene, at);
      if (state.minutes > 0 && (volume > 0 || time - scene.countedUntil > DAY)) {
        const known = openIncident(incidents, 'dead');
        const due = scene.expected[at]!;
        if (known && volume <= TRICKLE * due && time - state.lastZero <= DAY) {
          Object.assign(known, {
            end: time,
            minutes,
            observed: known.observed + volume,
            expected: known.expected + due,
          });
          return;
        }
        if (known) known.isOpen = false;
        state.minutes = state.due = state.evidence = 0;
      }
      const known = volume === 0 ? openIncident(incidents, 'dead') : undefined;
      if (!known) {
        const fade = DAY / (DAY + minutes);
        state.vehicles = state.vehicles * fade + volume;
        state.counted = state.counted * fade + minutes;
      }
      if (volume > 0) return;

      const due = scene.expected[at]!;
      const isKnown = !Number.isNaN(due) && !scene.norm.isStale && !incidents.some(displacesTheDay);
      if (state.minutes === 0) {
        state.start = time;
        state.share = shareLeft(incidents);
      }
      const mean = isKnown ? due * state.share : leastDue(state, scene, at);
      if (Number.isNaN(due)) withdrawRepeated(incidents, state.start, time + minutes);
      // The chance of a zero from a negative binomial whose variance is `noise` times its mean.
      const noise = Math.max(1.01, isKnown ? scene.noise[at]! : 1 + mean / 10);
      const evidence = (mean * Math.log(noise)) / (noise - 1);
      state.lastZero = time;
      state.minutes += minutes;
      state.due += due;
      state.evidence += evidence;
      const score = Math.sqrt(2 * state.evidence);
      if (known) {
        Object.assign(known, {
          end: time,
          minutes,
          expected: known.expected + due,
          score: Math.max(known.score, score),
        });
        return;
      }
      const isUnlikely = state.evidence >= EVIDENCE * strictness ** 2 && !(state.due < MIN_VEHICLES * strictness);
      if (state.minutes < HOUR / 4 || !(isUnlikely || (state.minutes >= DAY && !isKnown))) return;
      const found = { start: state.start, end: time, minutes, observed: 0, expected: state.due, score, detail: {} };
      addIncident(incidents, { kind: 'dead', isFault: true, ...found }, () => true);
    },
  }),
  describe: (known) => ({
    cause: 'counter',
    // Counts alone cannot tell it from a full closure, so it is no less severe than that would be.
    severity: worst(severityOfFault(known), severityOfChange(known)),
    summary: `${known.observed === 0 ? 'no' : 'next to no'} vehicles for ${duration(lengthOf(known))}${known.expected >= 1 ? `; ${about(known.expected)} were due` : ''}. The counter is dead, or the road closed`,
  }),
};
