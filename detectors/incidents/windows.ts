import { DAY, HOUR, isWeekend } from '../../src/domain/time.js';
import {
  learnResidualVariance,
  newResidualVariance,
  type ResidualVariance,
  resetResidualVariance,
} from './residual-variance.js';
import {
  COUNTED,
  DUE,
  FAR_COUNTED,
  FAR_DUE,
  KNOWN,
  NEAR_COUNTED,
  NEAR_DUE,
  newRunningSums,
  type RunningSums,
  STRIDE,
  turnSums,
} from './running-sums.js';
import { hourAt, type StationState } from './station-state.js';

const WINDOWS = [15, 30, HOUR, 2 * HOUR, 3 * HOUR, 5 * HOUR, 8 * HOUR, 14 * HOUR, DAY];
/** The window from which a station's usual spread is read. */
const TYPICAL = 5 * HOUR;

/** In standard deviations, for an hour's window. Traffic rises for many harmless reasons, so a surge needs more. */
const [DROP_BAR, SURGE_BAR] = [4.2, 4.8];
/** The least depth of an hour's drop, and how many times that a surge must have. */
const [MIN_DEPTH, SURGE_DEPTH] = [0.3, 1.3];
/** Up to three hours, a departure that is deep has its bar lowered by up to this share, once its station is well known. */
const DEEP = 0.16;
/** No sum is known better than this, as relative variances: before the learned scale, and after it. */
const [FLOOR, SLACK] = [0.03 ** 2, 0.02 ** 2];
/** A variance is doubled while it rests on so many hours, and a longer window's for longer. */
const YOUTH = 51;
/** The vehicles for which "the day is normal" counts, and for which the last hours count against the last one. */
const [FAR_PRIOR, NEAR_PRIOR] = [73, 60];

export interface WindowState {
  readonly sums: RunningSums;
  readonly habits: readonly ResidualVariance[];
  /** The mean depth, either way, of ordinary hours. It is wide where the weather matters. */
  spread: number;
}

export const newWindowState = (): WindowState => ({
  sums: newRunningSums(),
  habits: WINDOWS.map(newResidualVariance),
  spread: 0.05,
});

/** Near the logarithm of a ratio close to 1, and finite at 0. On this scale chance is about as wide on either side. */
const depthOf = (ratio: number): number => 2 * (Math.sqrt(ratio) - 1);

/** A window that is far from normal. */
export interface Departure {
  readonly from: number;
  /** In standard deviations. */
  readonly z: number;
  readonly depth: number;
  /** The multiple of the expected volumes that the hours before it led one to expect. */
  readonly level: number;
}

/** One window length on the present grid, with all that follows from its length. */
function spanOf(habit: ResidualVariance, length: number, minutes: number, strictness: number) {
  const cells = Math.ceil(length / minutes);
  const hours = (cells * minutes) / HOUR;
  const min = MIN_DEPTH * hours ** -0.14 * strictness;
  return {
    habit,
    cells,
    least: min,
    /** Between these multiples of what was due, no level before it can make it a departure. */
    low: Math.max(0, 1 - 0.35 * min) ** 2,
    high: (1 + 0.35 * min) ** 2,
    dropBar: strictness * DROP_BAR * hours ** -0.07,
    surgeBar: strictness * SURGE_BAR * Math.max(1, hours / 3) ** 0.14,
    deep: hours <= 3 ? DEEP : 0,
    youth: YOUTH * hours ** 0.68,
    nearPrior: NEAR_PRIOR * Math.sqrt(hours),
    isTypical: length === TYPICAL,
  };
}

type Span = ReturnType<typeof spanOf>;

function isOverBar({ dropBar, surgeBar, deep }: Span, z: number, depth: number, youth: number): boolean {
  const bar = depth < 0 ? dropBar : surgeBar;
  if (z < bar * (1 - deep)) return false;
  const relief = (deep * Math.min(1, Math.max(0, (Math.abs(depth) - 0.2) / 0.4))) / youth ** 6;
  return z >= bar * (1 - relief);
}

/** Tests the latest 15 minutes to 24 hours against what was expected, given how the hours before them went. */
export class Windows {
  private spans: Span[] = [];
  private minutes = 0;
  private dayType = 0;
  private doubt = 0;
  /** The hour of the present count, among those of both types of day. */
  private hour = 0;
  private best: Departure | undefined;

  constructor(
    private readonly state: WindowState,
    private readonly scene: StationState,
    private readonly strictness: number,
  ) {}

  /** `doubt` is how far the whole day's expectation may be off, as a relative variance. */
  day(follows: boolean, doubt: number): void {
    const { state, scene } = this;
    const { minutes } = scene;
    if (minutes !== this.minutes)
      this.spans = WINDOWS.flatMap((length, at) =>
        Math.ceil(length / minutes) * minutes < (WINDOWS[at + 1] ?? 2 * DAY)
          ? spanOf(state.habits[at]!, length, minutes, this.strictness)
          : [],
      );
    turnSums(state.sums, scene, follows);
    if (scene.norm.isStale) state.habits.forEach(resetResidualVariance);
    this.minutes = minutes;
    this.dayType = isWeekend(scene.start) ? 24 : 0;
    this.doubt = doubt;
  }

  /** The strongest departure among the windows that end with a count and begin at or after `floor`. Then it learns. */
  test(at: number, floor: number, learns: boolean): Departure | undefined {
    const { spans } = this;
    const { values } = this.state.sums;
    const end = (at + 1) * STRIDE;
    const counted = values[end + COUNTED]! + 0.5;
    const due = values[end + DUE]! + 0.5;
    this.best = undefined;
    this.hour = this.dayType + hourAt(this.scene, at);
    for (let window = 0; window < spans.length; window++) {
      const span = spans[window]!;
      const from = at + 1 - span.cells;
      if (from < floor) break;
      const own = counted - values[from * STRIDE + COUNTED]!;
      const mean = due - values[from * STRIDE + DUE]!;
      const isFar = own < mean * span.low || own > mean * span.high;
      if ((isFar || learns) && values[end + KNOWN]! - values[from * STRIDE + KNOWN]! >= 0.7 * span.cells)
        this.weigh(span, at, own, mean, isFar, learns);
    }
    return this.best;
  }

  private weigh(span: Span, at: number, own: number, mean: number, isFar: boolean, learns: boolean): void {
    const { state, scene } = this;
    const { values } = state.sums;
    const { habit, nearPrior } = span;
    const { isStale } = scene.norm;
    const from = at + 1 - span.cells;
    const start = from * STRIDE;
    // Of a level from another time nothing is believed, so the same day must have shown its own.
    if (isStale && values[start + KNOWN]! * scene.minutes < 4 * HOUR) return;
    const prior = isStale ? 1 : FAR_PRIOR;
    const far = (values[start + FAR_COUNTED]! + prior) / (values[start + FAR_DUE]! + prior);
    const before = depthOf((values[start + NEAR_COUNTED]! + far * nearPrior) / (values[start + NEAR_DUE]! + nearPrior));
    const carried = isStale ? before : habit.carry * before;
    const root = carried > -1.9 ? 1 + carried / 2 : 0.05;
    const whole = depthOf(own / mean);
    const depth = (whole - carried) / root;
    const slot = this.hour * 2 + (depth > 0 ? 1 : 0);
    const chance = 1 / (mean * (isStale ? root * root : root)) + FLOOR;
    const variance = habit.scale * habit.hourly[slot]! * chance + this.doubt;

    const size = Math.abs(depth);
    if (isFar && depth * whole > 0 && size >= (depth < 0 ? span.least : span.least * SURGE_DEPTH)) {
      const youth = 1 + span.youth / habit.samples;
      const z = size / Math.sqrt((variance + SLACK) * youth);
      if (isOverBar(span, z, depth, youth) && z > (this.best?.z ?? 0))
        this.best = { from, z, depth, level: root * root };
    }
    if (!learns) return;
    if (span.isTypical)
      state.spread +=
        (Math.min(Math.abs(whole), 3 * state.spread + 0.02) - state.spread) / Math.min(200, habit.samples);
    learnResidualVariance(habit, slot, (depth * depth) / variance, before, whole);
  }
}
