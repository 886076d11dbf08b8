import { BLANK } from '../../src/domain/day-counts.js';
import { DAY, HOUR } from '../../src/domain/time.js';
import { type OpenIncident, pastEnd } from './open-incidents.js';
import { indexFrom, type StationState, timeAt, totals } from './station-state.js';
import type { Departure } from './windows.js';
import { lengthOf } from './wording.js';

/** An event is followed as if it were this deep at least and at most, and at least so many usual spreads. */
const [SHALLOWEST, DEEPEST, SPREADS] = [0.36, 0.9, 7];
/** The log-likelihood that each hour of a drop and of a surge must pay, so that quiet nights prolong neither. */
const [DROP_TOLL, SURGE_TOLL] = [0.3, 1.4];
/** A short event is over once so much log-likelihood speaks against it, and any when no count has borne it out for so long. */
const [PATIENCE, LULL] = [5.8, 6 * HOUR];

/** A drop or surge that is under way. */
export interface Course {
  readonly depth: number;
  /** The multiple of the expected volumes that it departs from. */
  readonly level: number;
  /** The evidence since its last count, which is never above 0. */
  slack: number;
}

export const courseOf = ({ depth, level }: Departure, spread: number): Course => ({
  depth: Math.sign(depth) * Math.max(SHALLOWEST, Math.min(DEEPEST, Math.abs(depth)), SPREADS * spread),
  level,
  slack: 0,
});

/** The log-likelihood that a count is part of an event, against its being normal. */
function support({ volumes, expected, noise, minutes }: StationState, at: number, { depth, level }: Course): number {
  if (volumes[at] === BLANK || Number.isNaN(expected[at])) return 0;
  const root = Math.sqrt(expected[at]! * level + 0.5);
  const step = depth * root;
  const toll = ((depth < 0 ? DROP_TOLL : SURGE_TOLL) * minutes) / HOUR;
  return (step * (2 * (Math.sqrt(volumes[at]! + 0.5) - root) - step / 2)) / noise[at]! - toll;
}

/** The likeliest first index, from `floor` on, of an event that has lasted up to `at`. */
export function likeliestStart(scene: StationState, floor: number, at: number, course: Course): number {
  let [start, sum, best] = [at, 0, Number.NEGATIVE_INFINITY];
  for (let from = at; from >= floor && sum > best - 2 * PATIENCE; from--) {
    sum += support(scene, from, course);
    if (sum > best && scene.volumes[from] !== BLANK) [start, best] = [from, sum];
  }
  return start;
}

/** Extends an open case to a count, or closes it, or waits for more. The longer it has lasted, the longer it waits. */
export function follow(course: Course, scene: StationState, known: OpenIncident, at: number): void {
  const time = timeAt(scene, at);
  const lull = time - pastEnd(known);
  const patience = PATIENCE * (1 + Math.min(lengthOf(known), DAY) / (18 * HOUR));
  course.slack += support(scene, at, course);
  if (lull > LULL || (course.slack < -patience && lull + scene.minutes >= HOUR)) known.isOpen = false;
  else if (course.slack > 0) {
    const added = totals(scene, indexFrom(scene, pastEnd(known)), at + 1);
    known.observed += added.observed;
    known.expected += added.expected || 0;
    known.score = Math.sqrt(known.score ** 2 + course.slack);
    Object.assign(known, { end: time, minutes: scene.minutes });
    course.slack = 0;
  }
}
