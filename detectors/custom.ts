import { BLANK } from '../src/domain/day-counts.js';
import { SEVERITIES } from '../src/domain/incident.js';
import { formatTime } from '../src/domain/time.js';
import { messageOf } from '../src/util/errors.js';
import { tidy } from '../src/util/text.js';
import type { CustomDetector, Finding, WatchedCount } from './custom-types.js';
import type { IncidentDetector } from './detector.js';
import { worst } from './incidents/description.js';
import { addIncident, endOf, openIncident } from './incidents/open-incidents.js';
import { type StationState, timeAt } from './incidents/station-state.js';

function countAt(station: StationState, id: string, at: number): WatchedCount {
  const predicted = station.expected[at]!;
  const [expected, stddev] = Number.isNaN(predicted)
    ? [null, null]
    : [predicted, Math.sqrt(predicted * station.noise[at]!)];
  const timestamp = formatTime(timeAt(station, at));
  return { station: id, timestamp, minutes: station.minutes, volume: station.volumes[at]!, expected, stddev };
}

/** What a detector finds at a count, or what it threw. */
function findingAt(
  detector: CustomDetector,
  station: StationState,
  id: string,
  at: number,
): Required<Finding> | Error | undefined {
  const earlier = (back: number) =>
    Number.isInteger(back) && back >= 0 && back <= station.cells && station.volumes[at - back] !== BLANK
      ? countAt(station, id, at - back)
      : undefined;
  try {
    const found = detector.check(countAt(station, id, at), earlier);
    if (!found) return undefined;
    const { summary, severity = 'medium' } = found;
    if (typeof summary === 'string' && SEVERITIES.includes(severity)) return { summary: tidy(summary), severity };
    return new Error(`a finding must have a summary, and any severity must be one of ${SEVERITIES.join(', ')}`);
  } catch (error) {
    return new Error(messageOf(error));
  }
}

/** Findings that follow one another are one incident. */
function record(
  station: StationState,
  at: number,
  kind: string,
  isFault: boolean,
  found: Required<Finding> | undefined,
): void {
  const [time, { minutes, incidents }] = [timeAt(station, at), station];
  let incident = openIncident(incidents, kind);
  if (incident && (!found || endOf(incident) < time)) incident.isOpen = false;
  if (!found) return;
  const [observed, expected] = [station.volumes[at]!, station.expected[at]!];
  if (incident?.isOpen)
    Object.assign(incident, {
      end: time,
      minutes,
      observed: incident.observed + observed,
      expected: incident.expected + expected,
    });
  else
    incident = addIncident(incidents, {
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
  incident.detail = { text: found.summary, severity: worst(incident.detail.severity ?? 'low', found.severity) };
}

/** Lets a user's detector work beside the built-in ones. Where it throws, that is an incident, and stops nothing. */
export function custom(detector: CustomDetector): IncidentDetector<null> {
  const { kind, cause = 'unclear' } = detector;
  const failure = `${kind}-error`;
  return {
    kinds: [kind, failure],
    newState: () => null,
    start: (_, station, { station: id }) => ({
      onCount(at) {
        const found = findingAt(detector, station, id, at);
        const hasFailed = found instanceof Error;
        record(station, at, kind, cause === 'counter', hasFailed ? undefined : found);
        const summary = hasFailed && tidy(`the detector ${kind} failed (${found.message}); mend it, then run doctor`);
        record(station, at, failure, false, summary ? { summary, severity: 'medium' } : undefined);
      },
    }),
    describe: ({ kind: own, detail: { text = '', severity = 'medium' } }) => ({
      cause: own === failure ? 'unclear' : cause,
      severity,
      summary: text,
    }),
  };
}
