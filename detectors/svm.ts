import { historyEnd } from '../src/domain/cutoff.js';
import { BLANK } from '../src/domain/day-counts.js';
import { DAY, HOUR, MIN_TIME, type Minute, timeOfDay } from '../src/domain/time.js';
import { type OneClassModel, similarity, trainOneClass } from '../src/ml/one-class-svm.js';
import type { IncidentDetector } from './detector.js';
import { dropAndSurge } from './drop-surge.js';
import { addIncident, endOf, explainedUntil, openIncident } from './incidents/open-incidents.js';
import { indexFrom, type StationState, timeAt, totals } from './incidents/station-state.js';

const WINDOW = 3 * HOUR;
/** With fewer windows of history than two days have, it finds nothing. */
const MIN_WINDOWS = 48;
/** It is trained on the latest windows, about two months of them. */
const MAX_WINDOWS = 1500;
/** The share of those that lie outside the boundary. */
const NU = 0.1;
/** The kernel's width: in standard deviations of a residual or trend, and in radii of the clock's face. */
const [WIDTH, CLOCK_WIDTH] = [3, 2];
/** An incident opens at a window less like history than the first, and stays open below the second. The boundary is 1. */
const [OPEN_THRESHOLD, CLOSE_THRESHOLD] = [0.5, 0.7];
/** A change of fewer vehicles than this in a window is nobody's concern. */
const MIN_VEHICLES = 40;

interface State {
  /** The latest windows, one for each hour, as `windowAt` gives them. */
  readonly windows: number[][];
  /** Trained on those before this time. */
  trainedUntil: Minute;
  model: (OneClassModel & { readonly scales: readonly number[] }) | undefined;
}

/** The deviation of `[from, until)` from what was expected, in standard deviations of its counts. NaN if any is missing. */
function residual({ volumes, expected, noise }: StationState, from: number, until: number): number {
  let [counted, predicted] = [0.5, 0.5];
  for (let at = from; at < until; at++) {
    if (at < 0 || volumes[at] === BLANK) return Number.NaN;
    counted += volumes[at]! / noise[at]!;
    predicted += expected[at]! / noise[at]!;
  }
  return 2 * (Math.sqrt(counted) - Math.sqrt(predicted));
}

const cellsIn = (minutes: number, station: StationState) => Math.ceil(minutes / station.minutes);

/** The window that ends with a count: its residual, its trend over its last hour and from the window before, and its time of day. */
function windowAt(station: StationState, at: number): number[] | undefined {
  const [until, hour, length] = [at + 1, cellsIn(HOUR, station), cellsIn(WINDOW, station)];
  const whole = residual(station, until - length, until);
  const turn = residual(station, until - hour, until) - residual(station, until - 2 * hour, until - hour);
  const rise = whole - residual(station, until - 2 * length, until - length);
  const angle = (2 * Math.PI * timeOfDay(timeAt(station, until))) / DAY;
  return Number.isNaN(whole + turn + rise) ? undefined : [whole, turn, rise, Math.cos(angle), Math.sin(angle)];
}

const scaled = (window: readonly number[], scales: readonly number[]) => window.map((value, at) => value / scales[at]!);

function train(windows: readonly number[][]): State['model'] {
  if (windows.length < MIN_WINDOWS) return undefined;
  // The median of |x| is 0.6745 standard deviations, and the events in history do not move it.
  const spreadOf = (at: number) =>
    Float64Array.from(windows, (window) => Math.abs(window[at]!)).sort()[windows.length >> 1]! / 0.6745;
  const scales = [...[0, 1, 2].map((at) => WIDTH * Math.max(0.3, spreadOf(at))), CLOCK_WIDTH, CLOCK_WIDTH];
  return {
    ...trainOneClass(
      windows.map((window) => scaled(window, scales)),
      NU,
    ),
    scales,
  };
}

/** Three hours unlike any of the station's history, by a one-class SVM. It is trained anew whenever history grows by a year. */
export const svm: IncidentDetector<State> = {
  kinds: ['svm'],
  newState: () => ({ windows: [], trainedUntil: MIN_TIME, model: undefined }),
  start: (state, station, { cutoff, strictness, excluded }) => ({
    onCount(at) {
      const { incidents, minutes } = station;
      const time = timeAt(station, at);
      if (time >= cutoff && state.trainedUntil !== historyEnd(cutoff, time))
        Object.assign(state, { trainedUntil: historyEnd(cutoff, time), model: train(state.windows) });
      const from = at + 1 - cellsIn(WINDOW, station);
      // What another detector has explained is neither learned nor reported twice.
      const isFree = !station.model.isStale && explainedUntil(incidents) <= timeAt(station, 2 * from - at - 1);
      const window = isFree ? windowAt(station, at) : undefined;
      const isTypical = !station.isHoliday && !excluded.some(({ since, until }) => since <= time && time < until);
      if (window && isTypical && (time + minutes) % HOUR < minutes && state.windows.push(window) > MAX_WINDOWS)
        state.windows.shift();

      const like = window && state.model ? similarity(state.model, scaled(window, state.model.scales)) : 1;
      const score = Math.sqrt(-2 * Math.log(Math.min(1, Math.max(1e-300, like)))) * WIDTH;
      const incident = openIncident(incidents, 'svm');
      if (incident && (like >= CLOSE_THRESHOLD || endOf(incident) < time)) incident.isOpen = false;
      if (incident?.isOpen) {
        const sums = {
          observed: incident.observed + station.volumes[at]!,
          expected: incident.expected + station.expected[at]!,
        };
        Object.assign(incident, { end: time, minutes, score: Math.max(incident.score, score) }, sums);
      } else if (like < OPEN_THRESHOLD ** (strictness ** 2)) {
        const last = incidents.findLast(({ kind }) => kind === 'svm');
        const first = Math.max(from, last ? indexFrom(station, endOf(last)) : 0);
        const sums = totals(station, first, at + 1);
        if (Math.abs(sums.observed - sums.expected) < MIN_VEHICLES) return;
        addIncident(incidents, {
          kind: 'svm',
          isFault: false,
          start: timeAt(station, first),
          end: time,
          minutes,
          ...sums,
          score,
          detail: {},
        });
      }
    },
  }),
  describe(incident) {
    const { summary, ...rest } = dropAndSurge.describe(incident);
    return { ...rest, summary: `unlike its history: ${summary}` };
  },
};
