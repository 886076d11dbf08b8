import { BLANK, type DayCounts } from '../../src/domain/day-counts.js';
import type { Incident } from '../../src/domain/incident.js';
import {
  DAY,
  dayStart,
  formatDate,
  HOUR,
  MAX_TIME,
  MIN_TIME,
  type Minute,
  timeOfDay,
  weekdayOf,
} from '../../src/domain/time.js';
import { weatherEffects } from '../weather/effects.js';
import { expectWeather, snowVolume, weatherFactor } from '../weather/expect.js';
import { learnWeather } from '../weather/learn.js';
import { dayRatio } from './day-totals.js';
import type { IncidentDetector, Outlook, Setting, Watch } from './detector.js';
import { INCIDENT_MEMORY, isRoadEvent, type OpenIncident, pastEnd } from './open-incidents.js';
import { forecast, holidayVolume, jump, learn, loosen, regrid } from './seasonal-model.js';
import { LONG_BREAK, newStationState, type StationState, soundCounts, turnTo } from './station-state.js';
import { lengthOf } from './wording.js';

/** Raise it with any change to what the detectors find or remember. Older checkpoints are then thrown away. */
export const CHECKPOINT_VERSION = 3;

/** All that the detectors know between two days. It is plain data. */
export interface Checkpoint {
  readonly scene: StationState;
  readonly states: readonly unknown[];
}

/** A drop or surge this long is kept out of what is normal, until it has lasted so long that it must be. */
const isLasting = (known: OpenIncident) =>
  known.isOpen && isRoadEvent(known) && lengthOf(known) >= 12 * HOUR && lengthOf(known) < 8 * DAY;

/** Clocks go forward early on a Sunday in one of four months, and many systems write zeros for the hour that never was. */
const mayBeSkipped = (time: Minute) =>
  weekdayOf(time) === 6 &&
  timeOfDay(time) >= HOUR &&
  timeOfDay(time) < 3 * HOUR &&
  /-(03|04|09|10)-/.test(formatDate(time));

const rounded = (value: number, scale = 1) => (Number.isFinite(value) ? Math.round(value * scale) / scale : null);

/** Runs the incident detectors over one station's days, count by count. Each count is scored before it is learned. */
export class Monitor {
  readonly checkpoint: Checkpoint;
  private readonly watches: readonly Watch[];
  private readonly counters: readonly Watch['count'][];
  private readonly filed: OpenIncident[] = [];

  constructor(
    private readonly detectors: readonly IncidentDetector[],
    private readonly setting: Setting,
    from: Checkpoint | { readonly minutes: number },
  ) {
    this.checkpoint =
      'scene' in from ? from : { scene: newStationState(from.minutes), states: detectors.map((own) => own.newState()) };
    const { scene, states } = this.checkpoint;
    this.watches = detectors.map((detector, at) => detector.watch(states[at], scene, setting));
    this.counters = this.watches.map(({ count }) => count);
  }

  private learnToday(): void {
    const { scene } = this.checkpoint;
    const { norm, cells, expected, noise, incidents } = scene;
    if (scene.start === MIN_TIME) return;
    let [sound, due] = [soundCounts(scene, this.setting.excluded), expected.subarray(cells)];
    if (scene.weather) [sound, due] = learnWeather(scene, sound);
    const ratio = dayRatio(sound, due);
    if (norm.isStale) scene.trustedFrom = scene.start + DAY;
    if (!norm.isStale && ratio > 0 && jump(norm, ratio)) {
      scene.trustedFrom = scene.start + DAY;
      for (const known of incidents) if (isRoadEvent(known)) known.isOpen = false;
    } else if (!incidents.some(isLasting)) learn(norm, weekdayOf(scene.start), sound, due, noise.subarray(cells));
  }

  private turnTo(day: DayCounts): void {
    const { scene } = this.checkpoint;
    const { incidents } = scene;
    this.learnToday();
    const gap = scene.countedUntil === MIN_TIME ? 0 : day.start - scene.countedUntil;
    if (gap >= LONG_BREAK) loosen(scene.norm);
    for (let at = incidents.length - 1; at >= 0; at--) {
      const known = incidents[at]!;
      if (gap > DAY) known.isOpen = false;
      if (!known.isOpen && pastEnd(known) < dayStart(day.start) - INCIDENT_MEMORY)
        this.filed.push(...incidents.splice(at, 1));
    }
    const follows = turnTo(scene, day);
    if (scene.norm.cells !== scene.cells) regrid(scene.norm, scene.cells);
    scene.isHoliday = this.setting.isHoliday(day.start);
    forecast(scene.norm, weekdayOf(day.start), scene.expected, scene.noise, scene.cells);
    if (this.setting.weather) expectWeather(scene, this.setting.weather);
    for (const watch of this.watches) watch.day?.(follows && scene.trustedFrom < day.start);
  }

  /** Give days in time order, one for each date, with the other direction's counts on the same grid if there are any. */
  take(day: DayCounts, opposite?: Int32Array): void {
    this.turnTo(day);
    const { scene } = this.checkpoint;
    const { cells, minutes, volumes, expected } = scene;
    const { counters } = this;
    for (let cell = 0; cell < cells; cell++) {
      const volume = day.volumes[cell]!;
      const at = cells + cell;
      if (volume === BLANK || (volume === 0 && minutes <= HOUR && mayBeSkipped(day.start + cell * minutes))) continue;
      volumes[at] = volume;
      scene.suspectedFrom = MAX_TIME;
      if (opposite) scene.opposite[at] = opposite[cell]!;
      if (scene.weather) expected[at] = snowVolume(scene, cell, volume);
      if (scene.isHoliday) {
        const factor = weatherFactor(scene, cell);
        expected[at] = factor * holidayVolume(scene.norm, cell, expected[at]! / factor, volume / factor);
      }
      for (let watch = 0; watch < counters.length; watch++) counters[watch]!(at);
      scene.countedUntil = day.start + (cell + 1) * minutes;
    }
  }

  /** The incidents, but for those that were settled before the checkpoint it began from. */
  incidents(): Incident[] {
    return [...this.filed, ...this.checkpoint.scene.incidents]
      .sort((a, b) => a.openedAt - b.openedAt)
      .map((known) => {
        const { kind, start, end, minutes, openedAt, isOpen } = known;
        const description = this.detectors.find(({ kinds }) => kinds.includes(kind))!.describe(known);
        const figures = { observed: rounded(known.observed), expected: rounded(known.expected) };
        return {
          kind,
          start,
          end,
          minutes,
          openedAt,
          isOpen,
          isHistory: end < this.setting.cutoff,
          score: rounded(known.score, 10) ?? 0,
          ...figures,
          ...description,
        };
      });
  }

  outlook(): Outlook {
    const outlook = { feed: null, weatherEffects: weatherEffects(this.checkpoint.scene) };
    for (const watch of this.watches) watch.conclude?.(outlook);
    return outlook;
  }
}

/** A monitor that resumes on a day gives again every incident that ends at or after this time. */
export const unsettledFrom = (resumed: Minute): Minute => resumed - INCIDENT_MEMORY;
