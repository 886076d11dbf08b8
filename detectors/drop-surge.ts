import { HOUR, weekdayOf } from '../src/domain/time.js';
import type { IncidentDetector, Setting } from './incidents/detector.js';
import { type Course, courseOf, follow, likeliestStart } from './incidents/extent.js';
import { addIncident, explainedUntil, isRoadEvent } from './incidents/open-incidents.js';
import { addCount, disown } from './incidents/running-sums.js';
import { doubtOf, returned } from './incidents/seasonal-model.js';
import { indexFrom, type StationState, timeAt, totals } from './incidents/station-state.js';
import { type Departure, newWindowState, type WindowState, Windows } from './incidents/windows.js';
import { about, against, duration, lengthOf, severityOfChange } from './incidents/wording.js';
import { mayBeWeather } from './weather/expect.js';

/** However unlikely, fewer vehicles than this are not worth a look: in all, where most of the traffic is gone, an hour. */
const [MIN_VEHICLES, MIN_IF_CLOSED, MIN_AN_HOUR] = [58, 36, 10];

interface State {
  readonly windows: WindowState;
  /** That of the latest case. */
  course: Course;
}

/** Opens a case for a departure, if it is worth one. No count before `floor` can be part of it. */
function open(
  state: State,
  scene: StationState,
  { strictness, detectors }: Setting,
  event: Departure,
  floor: number,
  at: number,
): void {
  const { incidents, minutes } = scene;
  const kind = event.depth < 0 ? 'drop' : 'surge';
  // A suspected fault will take over from the event that is already filed, and can take over only one.
  if (
    !detectors.includes(kind) ||
    incidents.some((known) => isRoadEvent(known) && known.openedAt >= scene.suspectedFrom)
  )
    return;
  const course = courseOf(event, state.windows.spread);
  const from = likeliestStart(scene, floor, at, course);
  const { observed, expected } = totals(scene, from, at + 1);
  const inAll = observed < expected / 3 ? MIN_IF_CLOSED : MIN_VEHICLES;
  const min = Math.max(inAll, (MIN_AN_HOUR * (at + 1 - from) * minutes) / HOUR) * strictness;
  if (!(Math.sign(course.depth) * (observed - expected) >= min)) return;
  const back = returned(scene.norm, observed / expected);
  const isReturn = Math.abs(Math.log(observed / expected / back)) < Math.min(0.4, Math.abs(Math.log(back)));
  if (isReturn || mayBeWeather(scene, observed / expected, strictness)) return;

  for (const known of incidents) if (isRoadEvent(known)) known.isOpen = false;
  const [start, end, detail] = [timeAt(scene, from), timeAt(scene, at), scene.isHoliday ? { text: 'holiday' } : {}];
  addIncident(incidents, { kind, isFault: false, start, end, minutes, observed, expected, score: event.z, detail });
  disown(state.windows.sums, from);
  state.course = course;
}

/** Traffic well below or above what was due, for a quarter of an hour up to some days. */
export const dropAndSurge: IncidentDetector<State> = {
  kinds: ['drop', 'surge'],
  newState: () => ({ windows: newWindowState(), course: { depth: 0, level: 1, slack: 0 } }),
  watch(state, scene, setting) {
    const { incidents } = scene;
    const windows = new Windows(state.windows, scene, setting.strictness);
    let isTypical = true;
    return {
      day(follows) {
        windows.day(follows, doubtOf(scene.norm, weekdayOf(scene.start)));
        const end = timeAt(scene, 2 * scene.cells);
        const isExcluded = setting.excluded.some(({ since, until }) => since < end && until > scene.start);
        isTypical = !scene.isHoliday && !isExcluded;
      },
      count(at) {
        if (Number.isNaN(scene.expected[at])) return;
        let isOrdinary = true;
        for (let index = 0; index < incidents.length; index++) {
          const known = incidents[index]!;
          if (!known.isOpen) continue;
          if (isRoadEvent(known)) follow(state.course, scene, known, at);
          if (known.isFault || (isRoadEvent(known) && known.isOpen && state.course.slack === 0)) isOrdinary = false;
        }
        addCount(state.windows.sums, scene, at, isOrdinary);
        if (!isOrdinary) return;
        const since = Math.max(scene.trustedFrom, explainedUntil(incidents));
        const floor = since < timeAt(scene, 0) ? 0 : indexFrom(scene, since);
        const endsHour = ((at + 1) * scene.minutes) % HOUR < scene.minutes;
        const event = windows.test(at, floor, endsHour && isTypical && !scene.norm.isStale);
        if (event) open(state, scene, setting, event, floor, at);
      },
    };
  },
  describe(known) {
    const { observed, expected, detail } = known;
    const [ratio, difference, length] = [observed / Math.max(1, expected), observed - expected, lengthOf(known)];
    const normal = detail.text ? `even a ${ratio < 1 ? 'quiet' : 'busy'} holiday` : 'normal';
    return {
      cause: 'road',
      severity: severityOfChange(known),
      summary: `${against(ratio)} ${normal} for ${duration(length)}; ${about(difference)} vehicles ${ratio < 1 ? 'fewer' : 'more'}`,
    };
  },
};
