import type { Incident } from '../src/domain/incident.js';
import { minSilence } from '../src/domain/strays.js';
import { DAY, dayStart, HOUR, MIN_TIME, type Minute } from '../src/domain/time.js';
import type { IncidentDetector } from './detector.js';
import { duration, lengthOf } from './incidents/description.js';
import { newIncident, type OpenIncident } from './incidents/open-incidents.js';
import { LONG_BREAK, timeAt } from './incidents/station-state.js';

/** A station is continuous with more than two weeks of nearly whole days in the last four. A short count has fewer. */
const [MIN_DAYS, OF_DAYS, WHOLE] = [15, 28, 0.9 * DAY];

interface State {
  wholeDays: Minute[];
  /** The first count since the last long break. */
  since: Minute;
  day: Minute;
  minutes: number;
  /** The length of the latest count. */
  interval: number;
}

const isContinuous = ({ wholeDays }: State, until: Minute) =>
  (wholeDays.at(-MIN_DAYS) ?? Number.NEGATIVE_INFINITY) >= dayStart(until) - OF_DAYS * DAY;

function addMinutes(state: State, minutes: number): void {
  state.minutes += minutes;
  if (state.minutes >= WHOLE && state.minutes - minutes < WHOLE)
    state.wholeDays = [...state.wholeDays.slice(1 - MIN_DAYS), state.day];
}

/** No count opens it, so it opens at the interval that makes it long enough, whenever that comes to be known. */
function gap(start: Minute, until: Minute, minutes: number): OpenIncident {
  const end = start + (Math.ceil((until - start) / minutes) - 1) * minutes;
  const incident = newIncident({
    kind: 'missing',
    isFault: false,
    start,
    end,
    minutes,
    observed: Number.NaN,
    expected: Number.NaN,
    score: Math.sqrt((until - start) / HOUR),
    detail: {},
  });
  incident.openedAt = start + minSilence(minutes) - minutes;
  incident.isOpen = false;
  return incident;
}

/** A continuous station that fell silent. This sees the gaps that have ended; `silence` is for one that has not. */
export const missing: IncidentDetector<State> = {
  kinds: ['missing'],
  newState: () => ({ wholeDays: [], since: MIN_TIME, day: MIN_TIME, minutes: 0, interval: HOUR }),
  start: (state, station, { cutoff }) => ({
    onDay() {
      state.day = dayStart(station.start);
      state.minutes = 0;
    },
    onCount(at) {
      const { countedUntil, minutes } = station;
      const time = timeAt(station, at);
      // The break between history and the judged counts is nobody's fault.
      if (
        time > countedUntil &&
        (countedUntil > cutoff || time < cutoff) &&
        time - countedUntil >= minSilence(state.interval)
      )
        if (isContinuous(state, countedUntil)) station.incidents.push(gap(countedUntil, time, state.interval));
      if (time - countedUntil >= LONG_BREAK) state.since = time;
      state.interval = minutes;
      addMinutes(state, minutes);
    },
    takeQuiet(from, until) {
      addMinutes(state, (until - from) * station.minutes);
      return until;
    },
    summarise(summary) {
      const until = station.countedUntil;
      if (until > cutoff && isContinuous(state, until))
        summary.feed = { since: state.since, until, minutes: state.interval };
    },
  }),
  describe(incident) {
    const length = lengthOf(incident);
    const severity = length >= 3 * DAY ? 'high' : length >= 12 * HOUR ? 'medium' : 'low';
    return {
      cause: 'counter',
      severity,
      summary: `no counts for ${duration(length)}${incident.isOpen ? ' so far' : ''}`,
    };
  },
};

/** The incident of a station that has been silent from `start` up to `now`. It has the id that the whole gap will have. */
export function silence(start: Minute, now: Minute, minutes: number): Incident {
  const incident = { ...gap(start, now, minutes), isOpen: true };
  return {
    ...incident,
    isHistory: false,
    ...missing.describe(incident),
    score: Math.round(incident.score * 10) / 10,
    observed: null,
    expected: null,
  };
}
