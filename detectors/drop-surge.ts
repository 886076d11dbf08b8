import { HOUR, weekdayOf } from '../src/domain/time.js';
import type { DetectorConfig, IncidentDetector } from './detector.js';
import { about, against, duration, lengthOf, severityOfChange } from './incidents/description.js';
import { type EventTrack, extendOrClose, likeliestStart, newTrack } from './incidents/event-extent.js';
import { addIncident, explainedUntil, isRoadEvent } from './incidents/open-incidents.js';
import { addCount, excludeFromLevel } from './incidents/running-sums.js';
import { explainedByReturn, uncertaintyOf } from './incidents/seasonal-model.js';
import { indexFrom, type StationState, timeAt, totals } from './incidents/station-state.js';
import { type Deviation, newWindowState, type WindowState, Windows } from './incidents/windows.js';
import { mayBeWeather } from './weather/expect.js';

/** However unlikely, fewer vehicles than this are not worth a look: in all, where most of the traffic is gone, an hour. */
const [MIN_VEHICLES, MIN_IF_CLOSED, MIN_AN_HOUR] = [58, 36, 10];

interface State {
  readonly windows: WindowState;
  /** That of the latest incident. */
  track: EventTrack;
}

/** Opens an incident for a deviation, if it is worth one. No count before `floor` can be part of it. */
function open(
  state: State,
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
  const track = newTrack(event, state.windows.spread);
  const from = likeliestStart(station, floor, at, track);
  const { observed, expected } = totals(station, from, at + 1);
  const inAll = observed < expected / 3 ? MIN_IF_CLOSED : MIN_VEHICLES;
  const min = Math.max(inAll, (MIN_AN_HOUR * (at + 1 - from) * minutes) / HOUR) * strictness;
  if (!(Math.sign(track.depth) * (observed - expected) >= min)) return;
  const back = explainedByReturn(station.model, observed / expected);
  const isReturn = Math.abs(Math.log(observed / expected / back)) < Math.min(0.4, Math.abs(Math.log(back)));
  if (isReturn || mayBeWeather(station, observed / expected, strictness)) return;

  for (const incident of incidents) if (isRoadEvent(incident)) incident.isOpen = false;
  const [start, end, detail] = [
    timeAt(station, from),
    timeAt(station, at),
    station.isHoliday ? { text: 'holiday' } : {},
  ];
  addIncident(incidents, { kind, isFault: false, start, end, minutes, observed, expected, score: event.z, detail });
  excludeFromLevel(state.windows.sums, from);
  state.track = track;
}

/** Traffic well below or above what was expected, for a quarter of an hour up to some days. */
export const dropAndSurge: IncidentDetector<State> = {
  kinds: ['drop', 'surge'],
  newState: () => ({ windows: newWindowState(), track: { depth: 0, level: 1, evidence: 0 } }),
  start(state, station, config) {
    const { incidents } = station;
    const windows = new Windows(state.windows, station, config.strictness);
    let isTypical = true;
    return {
      onDay(follows) {
        windows.day(follows, uncertaintyOf(station.model, weekdayOf(station.start)));
        const end = timeAt(station, 2 * station.cells);
        const isExcluded = config.excluded.some(({ since, until }) => since < end && until > station.start);
        isTypical = !station.isHoliday && !isExcluded;
      },
      onCount(at) {
        if (Number.isNaN(station.expected[at])) return;
        let isOrdinary = true;
        for (let index = 0; index < incidents.length; index++) {
          const incident = incidents[index]!;
          if (!incident.isOpen) continue;
          if (isRoadEvent(incident)) extendOrClose(state.track, station, incident, at);
          if (incident.isFault || (isRoadEvent(incident) && incident.isOpen && state.track.evidence === 0))
            isOrdinary = false;
        }
        addCount(state.windows.sums, station, at, isOrdinary);
        if (!isOrdinary) return;
        const since = Math.max(station.trustedFrom, explainedUntil(incidents));
        const floor = since < timeAt(station, 0) ? 0 : indexFrom(station, since);
        const endsHour = ((at + 1) * station.minutes) % HOUR < station.minutes;
        const event = windows.test(at, floor, endsHour && isTypical && !station.model.isStale);
        if (event) open(state, station, config, event, floor, at);
      },
    };
  },
  describe(incident) {
    const { observed, expected, detail } = incident;
    const [ratio, difference, length] = [observed / Math.max(1, expected), observed - expected, lengthOf(incident)];
    const normal = detail.text ? `even a ${ratio < 1 ? 'quiet' : 'busy'} holiday` : 'normal';
    return {
      cause: 'road',
      severity: severityOfChange(incident),
      summary: `${against(ratio)} ${normal} for ${duration(length)}; ${about(difference)} vehicles ${ratio < 1 ? 'fewer' : 'more'}`,
    };
  },
};
