import { DAY, formatClock, HOUR, weekdayOf } from '../src/domain/time.js';
import type { DetectorConfig, IncidentDetector } from './detector.js';
import { about, against, duration, severityOfChange } from './incidents/description.js';
import { type EventTrack, extendOrClose, lastInEvent, likeliestStart, newTrack } from './incidents/event-extent.js';
import { addIncident, explainedUntil, isRoadEvent } from './incidents/open-incidents.js';
import { erraticOf, latestLength, recur, repeatedBy } from './incidents/recurrence.js';
import { explainedByReturn, uncertaintyOf } from './incidents/seasonal-model.js';
import { minVehicles } from './incidents/stakes.js';
import { dailyVolume, indexFrom, type StationState, timeAt, totals } from './incidents/station-state.js';
import { type Deviation, type WindowState, Windows } from './incidents/windows.js';
import { mayBeWeather } from './weather/expect.js';

interface State {
  readonly windows: WindowState;
  /** That of the latest incident. */
  track: EventTrack;
}

/** A network that is off by this share is named in a summary, since the figures are then not against a normal day. */
const NAMED_CHANGE = 0.1;
/** As multiples of what was due in the hour before: a normal that is a hole in the day, and the most that only fills it. */
const [HOLE, AS_BEFORE] = [0.3, 1.2];

/** In words, what the counts from one index to another are measured against. */
function comparedWith(station: StationState, from: number, at: number, kind: string): string {
  const { network, cells, usual, dayType } = station;
  if (dayType !== 'ordinary' && !network?.shared.known[at - cells])
    return `even a ${kind === 'drop' ? 'quiet' : 'busy'} ${dayType === 'holiday' ? 'holiday' : 'day between holidays'}`;
  const shared = totals(station, from, at + 1).expected / totals(station, from, at + 1, usual).expected;
  return Math.abs(shared - 1) >= NAMED_CHANGE ? 'what the other stations led one to expect' : 'normal';
}

/** Some feeds often write zeros for one hour, and that hour is then learned as empty. Traffic as in the hour before is no surge. */
function fillsHole(station: StationState, from: number, at: number): boolean {
  const hour = Math.ceil(HOUR / station.minutes);
  const { observed, expected } = totals(station, from, at + 1);
  const asBefore = (totals(station, Math.max(0, from - hour), from).expected * (at + 1 - from)) / hour;
  return expected < HOLE * asBefore && observed <= AS_BEFORE * asBefore;
}

/** Opens an incident for a deviation, if it is worth one. No count before `floor` can be part of it. */
function open(
  state: State,
  windows: Windows,
  station: StationState,
  { strictness, detectors }: DetectorConfig,
  event: Deviation,
  floor: number,
  at: number,
): void {
  const { incidents, minutes } = station;
  const kind = event.depth < 0 ? 'drop' : 'surge';
  // A suspected fault will take over from the event that is already recorded, and can take over only one.
  if (
    !detectors.includes(kind) ||
    incidents.some((incident) => isRoadEvent(incident) && incident.openedAt >= station.suspectedFrom)
  )
    return;
  const track = newTrack(event, windows.spread);
  const from = likeliestStart(station, floor, at, track);
  const { observed, expected } = totals(station, from, at + 1);
  const daily = dailyVolume(station);
  const length = (lastInEvent(station, from, at, track) + 1 - from) * minutes;
  const min = strictness * minVehicles(observed / expected, length, daily);
  if (!(Math.sign(track.depth) * (observed - expected) >= min)) return;
  if (kind === 'surge' && fillsHole(station, from, at)) return;
  const back = explainedByReturn(station.model, observed / expected);
  const isReturn = Math.abs(Math.log(observed / expected / back)) < Math.min(0.4, Math.abs(Math.log(back)));
  if (isReturn || mayBeWeather(station, observed / expected, strictness)) return;

  for (const incident of incidents) if (isRoadEvent(incident)) incident.isOpen = false;
  const [start, end] = [timeAt(station, from), timeAt(station, at)];
  const detail = { text: comparedWith(station, from, at, kind), dailyVolume: daily };
  const found = { kind, isFault: false, start, end, minutes, observed, expected, score: event.z, detail };
  const repeated = repeatedBy(incidents, kind, start);
  const earlier = repeated ?? erraticOf(incidents, kind, start);
  if (earlier) recur(earlier, found, earlier === repeated);
  else addIncident(incidents, found);
  windows.excludeFromLevel(from);
  state.track = track;
}

/** Extends or closes the open drop or surge. Returns whether a count is part of neither that nor a fault. */
function followIncidents({ track }: State, station: StationState, at: number): boolean {
  const { incidents } = station;
  let isOrdinary = true;
  for (let index = 0; index < incidents.length; index++) {
    const incident = incidents[index]!;
    if (!incident.isOpen) continue;
    if (isRoadEvent(incident)) extendOrClose(track, station, incident, at);
    if (incident.isFault || (isRoadEvent(incident) && incident.isOpen && track.evidence === 0)) isOrdinary = false;
  }
  return isOrdinary;
}

/** Traffic well below or above what was expected, for a quarter of an hour up to some days. */
export const dropAndSurge: IncidentDetector<State> = {
  kinds: ['drop', 'surge'],
  newState: () => ({ windows: { memory: undefined }, track: { depth: 0, level: 1, evidence: 0 } }),
  start(state, station, config) {
    const { incidents } = station;
    const windows = new Windows(state.windows, station, config.strictness);
    let isTypical = true;
    return {
      onDay(follows) {
        windows.day(follows, uncertaintyOf(station.model, weekdayOf(station.start)));
        const end = timeAt(station, 2 * station.cells);
        const isExcluded = config.excluded.some(({ since, until }) => since < end && until > station.start);
        isTypical = station.dayType === 'ordinary' && !isExcluded;
      },
      onCount(at) {
        if (Number.isNaN(station.expected[at])) return;
        const hasIncidents = incidents.length > 0;
        const isOrdinary = !hasIncidents || followIncidents(state, station, at);
        windows.add(at, isOrdinary);
        if (!isOrdinary) return;
        const since = hasIncidents ? Math.max(station.trustedFrom, explainedUntil(incidents)) : station.trustedFrom;
        const floor = since < station.start - DAY ? 0 : indexFrom(station, since);
        const endsHour = ((at + 1) * station.minutes) % HOUR < station.minutes;
        const event = windows.test(at, floor, endsHour && isTypical && !station.model.isStale);
        if (event) open(state, windows, station, config, event, floor, at);
      },
      onCheckpoint: () => windows.save(),
    };
  },
  describe(incident) {
    const { observed, expected, score, detail, recurrence } = incident;
    const ratio = observed / Math.max(1, expected);
    const times = recurrence?.times ?? 1;
    const length = (recurrence?.earlierMinutes ?? 0) + latestLength(incident);
    const often = recurrence?.isDaily
      ? `from about ${formatClock(recurrence.since)} on ${times} days`
      : `${times} times`;
    const when = recurrence ? `${often}, for ${duration(length)} in all` : `for ${duration(length)}`;
    // One that recurs is as severe as it is each time.
    const once = {
      start: 0,
      end: 0,
      minutes: length / times,
      observed: observed / times,
      expected: expected / times,
      score,
    };
    return {
      cause: 'road',
      severity: severityOfChange(once, detail.dailyVolume),
      summary: `${against(ratio)} ${detail.text} ${when}; ${about(observed - expected)} vehicles ${ratio < 1 ? 'fewer' : 'more'}`,
    };
  },
};
