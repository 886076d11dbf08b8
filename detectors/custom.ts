import { BLANK } from '../src/domain/day-counts.js';
import { SEVERITIES } from '../src/domain/incident.js';
import { formatTime } from '../src/domain/time.js';
import { messageOf } from '../src/util/errors.js';
import { tidy } from '../src/util/text.js';
import type { CustomDetector, Finding, WatchedCount } from '../types/detector.js';
import type { IncidentDetector } from './incidents/detector.js';
import { addIncident, openIncident, pastEnd } from './incidents/open-incidents.js';
import { type StationState, timeAt } from './incidents/station-state.js';
import { worst } from './incidents/wording.js';

function countAt(scene: StationState, station: string, at: number): WatchedCount {
  const due = scene.expected[at]!;
  const [expected, stddev] = Number.isNaN(due) ? [null, null] : [due, Math.sqrt(due * scene.noise[at]!)];
  const timestamp = formatTime(timeAt(scene, at));
  return { station, timestamp, minutes: scene.minutes, volume: scene.volumes[at]!, expected, stddev };
}

/** What a detector finds at a count, or what it threw. */
function findingAt(
  detector: CustomDetector,
  scene: StationState,
  station: string,
  at: number,
): Required<Finding> | Error | undefined {
  const earlier = (back: number) =>
    Number.isInteger(back) && back >= 0 && back <= scene.cells && scene.volumes[at - back] !== BLANK
      ? countAt(scene, station, at - back)
      : undefined;
  try {
    const found = detector.check(countAt(scene, station, at), earlier);
    if (!found) return undefined;
    const { summary, severity = 'medium' } = found;
    if (typeof summary === 'string' && SEVERITIES.includes(severity)) return { summary: tidy(summary), severity };
    return new Error(`a finding must have a summary, and any severity must be one of ${SEVERITIES.join(', ')}`);
  } catch (error) {
    return new Error(messageOf(error));
  }
}

/** Findings that follow one another are one case. */
function record(
  scene: StationState,
  at: number,
  kind: string,
  isFault: boolean,
  found: Required<Finding> | undefined,
): void {
  const [time, { minutes, incidents }] = [timeAt(scene, at), scene];
  let known = openIncident(incidents, kind);
  if (known && (!found || pastEnd(known) < time)) known.isOpen = false;
  if (!found) return;
  const [observed, expected] = [scene.volumes[at]!, scene.expected[at]!];
  if (known?.isOpen)
    Object.assign(known, {
      end: time,
      minutes,
      observed: known.observed + observed,
      expected: known.expected + expected,
    });
  else
    known = addIncident(incidents, {
      kind,
      isFault,
      start: time,
      end: time,
      minutes,
      observed,
      expected,
      score: 0,
      detail: {},
    });
  known.detail = { text: found.summary, severity: worst(known.detail.severity ?? 'low', found.severity) };
}

/** Lets a user's detector work beside the built-in ones. Where it throws, that is an incident, and stops nothing. */
export function custom(detector: CustomDetector): IncidentDetector<null> {
  const { kind, cause = 'unclear' } = detector;
  const failure = `${kind}-error`;
  return {
    kinds: [kind, failure],
    newState: () => null,
    watch: (_, scene, { station }) => ({
      count(at) {
        const found = findingAt(detector, scene, station, at);
        const hasFailed = found instanceof Error;
        record(scene, at, kind, cause === 'counter', hasFailed ? undefined : found);
        const summary = hasFailed && tidy(`the detector ${kind} failed (${found.message}); mend it, then run doctor`);
        record(scene, at, failure, false, summary ? { summary, severity: 'medium' } : undefined);
      },
    }),
    describe: ({ kind: own, detail: { text = '', severity = 'medium' } }) => ({
      cause: own === failure ? 'unclear' : cause,
      severity,
      summary: text,
    }),
  };
}
