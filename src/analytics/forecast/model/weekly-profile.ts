import { DAY, dayStart, isWeekend, MIN_TIME, type Minute, timeOfDay, weekdayOf } from '../../../domain/time.js';
import { clamped, ExponentialMeans, median } from './exponential-means.js';

/** In days. These and the forecaster's other constants were chosen as docs/forecast.md says. */
const MEMORY = { bySlot: 90, longTerm: 450, like: 35, drift: 12, latest: 1.5, scatter: 60 };
/** A difference of a few vehicles is noise. */
export const NOISE_VEHICLES = 10;
/** Like days count for so many samples of the slot itself. */
const BORROWED_DAYS = 1.5;
/** A count further than this many typical errors from the usual moves it no more than one so far. */
const OUTLIER_FACTOR = 1.3;
/** Like days that are worth less than this belong to an earlier count study. */
const STALE = 0.05;

/** About how far a count deviates from its usual volume at a station of which nothing is known: chance, and 7%. */
export const defaultScatter = (volume: number): number => Math.sqrt(1 + volume + (0.07 * volume) ** 2);

/** A station's usual week, learned count by count. Like days are the working days, or the weekend. */
export class WeeklyProfile {
  private readonly cells: number;
  private readonly means: Record<keyof typeof MEMORY, ExponentialMeans>;
  /** The first counts after a long break, and what was usual at their times before it. */
  private readonly afterBreak = new ExponentialMeans(2, MEMORY.like * DAY);
  private now = MIN_TIME;

  constructor(private readonly minutes: number) {
    this.cells = DAY / minutes;
    const of = (days: number, memory: number) => new ExponentialMeans(days * this.cells, memory * DAY);
    this.means = {
      bySlot: of(7, MEMORY.bySlot),
      longTerm: of(7, MEMORY.longTerm),
      like: of(2, MEMORY.like),
      drift: of(2, MEMORY.drift),
      latest: of(1, MEMORY.latest),
      scatter: of(2, MEMORY.scatter),
    };
  }

  private cellOf(time: Minute, day = Number(isWeekend(time))): number {
    return day * this.cells + Math.floor(timeOfDay(time) / this.minutes);
  }

  /** Its weekday's recent volume, which borrows from like days while that is thin. NaN for a time never counted. */
  usual(time: Minute, weekday = weekdayOf(time)): number {
    const { like, bySlot } = this.means;
    const kind = Number(weekday >= 5);
    const cell = this.cellOf(time, Number.isNaN(like.mean(this.cellOf(time, kind))) ? 1 - kind : kind);
    const usual = bySlot.shrunk(this.cellOf(time, weekday), this.now, like.mean(cell), BORROWED_DAYS);
    if (like.weight(cell, this.now) >= STALE) return usual;
    return (usual * (1 + this.afterBreak.sum(0, this.now))) / (1 + this.afterBreak.sum(1, this.now));
  }

  /** Whether a like day of the present study has been counted at this time. */
  hasSeen(time: Minute, asOf = this.now): boolean {
    return this.means.like.weight(this.cellOf(time), asOf) >= STALE;
  }

  /** How far this time lay above the usual: in the last day or two, on the last like days, and over the year. */
  residuals(time: Minute, usual: number) {
    const { latest, drift, longTerm } = this.means;
    return {
      latest: latest.shrunk(this.cellOf(time, 0), time, 0, 1),
      drift: drift.shrunk(this.cellOf(time), time, 0, 1),
      longTerm: clamped(longTerm.shrunk(this.cellOf(time, weekdayOf(time)), this.now, usual, 2) - usual, usual / 4),
    };
  }

  /** Moves working days, and weekends, to a new level. Their residuals from the old one are forgotten. */
  scale(factors: readonly number[]): void {
    const { bySlot, longTerm, like, drift, latest, scatter } = this.means;
    for (const means of [bySlot, longTerm]) means.scale((slot) => factors[Number(slot >= 5 * this.cells)]!);
    for (const means of [like, scatter]) means.scale((cell) => factors[Number(cell >= this.cells)]!);
    for (const means of [drift, latest]) means.scale(() => 0);
  }

  /** `share` is the count's weight, where an ordinary day's is 1. */
  learn(time: Minute, volume: number, share: number): void {
    const { bySlot, longTerm, like, drift, latest, scatter } = this.means;
    const [slot, cell] = [this.cellOf(time, weekdayOf(time)), this.cellOf(time)];
    const isKnown = this.hasSeen(time, time);
    const usual = isKnown ? this.usual(time) : volume;
    const limit = OUTLIER_FACTOR * scatter.shrunk(cell, time, defaultScatter(usual), 2);
    if (isKnown) {
      scatter.add(cell, time, Math.min(Math.abs(volume - usual), 2 * limit), share);
      drift.add(cell, time, clamped(volume - usual, 2 * limit), share);
      latest.add(this.cellOf(time, 0), time, clamped(volume - usual, 3 * limit), share);
    } else if (!Number.isNaN(like.mean(cell))) {
      this.afterBreak.add(0, time, volume);
      this.afterBreak.add(1, time, like.mean(cell));
    }
    bySlot.add(slot, time, volume, share, limit);
    longTerm.add(slot, time, volume, share, limit);
    like.add(cell, time, volume, share, 2 * limit);
    this.now = time;
  }
}

/** So many days in a row make a lasting change, and so many at the former level end it. */
const DAYS_OFF = 4;
const DAYS_BACK = 2;
/** Days that differ by more than this share of the change must go on for longer. */
const SPREAD = 0.5;
const DAYS_UNSTEADY = 7;
/** A day is off if it deviates so many times further than days do, and by this much at least. Both are of logarithms. */
const OUTLIER_DAY_FACTOR = 2.5;
const MIN_DEVIATION = 0.1;
/** The prior for a day's deviation, which counts for so many days. */
const DEVIATION = { prior: 0.06, days: 5, memory: 60 * DAY };

type Day = { readonly time: Minute; readonly volume: number }[];

/** The usual week is slow to follow, so that one closure cannot move it. This moves it at once when a change has lasted. */
export class LevelShifts {
  private readonly deviations = new ExponentialMeans(1, DEVIATION.memory);
  private today: Day = [];
  /** The latest days, while all are off to one side. */
  private run: Day[] = [];
  private side = 0;
  /** How far working days, and weekends, lie from their former level. */
  private moved = [0, 0];
  private last = MIN_TIME;

  constructor(
    private readonly profile: WeeklyProfile,
    private readonly minutes: number,
  ) {}

  /** Call it for the counts of ordinary days, after the profile has learned them. Returns whether the level moved. */
  learn(time: Minute, volume: number): boolean {
    const hasMoved = dayStart(time) > dayStart(this.last) && this.endDay();
    this.today.push({ time, volume });
    this.last = time;
    return (dayStart(time + this.minutes) > time && this.endDay()) || hasMoved;
  }

  /** The logarithm of a day's vehicles over those that are usual by now. */
  private excess(day: Day): number {
    let [counted, usual] = [NOISE_VEHICLES, NOISE_VEHICLES];
    for (const { time, volume } of day) {
      counted += volume;
      usual += this.profile.usual(time);
    }
    return Math.log(counted / usual);
  }

  private endDay(): boolean {
    const day = this.today;
    if (day.length === 0) return false;
    this.today = [];
    const excess = this.excess(day);
    const limit = Math.max(
      MIN_DEVIATION,
      OUTLIER_DAY_FACTOR * this.deviations.shrunk(0, this.last, DEVIATION.prior, DEVIATION.days),
    );
    this.deviations.add(0, this.last, Math.min(Math.abs(excess), limit));
    const side = Math.abs(excess) > limit ? Math.sign(excess) : 0;
    this.run = side === 0 ? [] : side === this.side ? [...this.run, day] : [day];
    this.side = side;

    const kindOf = (one: Day) => Number(isWeekend(one[0]!.time));
    const isBack = (one: Day) =>
      Math.abs(this.excess(one) + this.moved[kindOf(one)]!) < Math.abs(this.moved[kindOf(one)]!) / 3;
    if (this.run.length >= DAYS_BACK && this.run.every(isBack))
      // A weekend at the former level may only show that the change was one of working days.
      return this.move(
        this.moved.map((moved, kind) => (kind === 0 && this.run.every(kindOf) ? 0 : -moved)),
        true,
      );
    if (this.run.length < DAYS_OFF) return false;
    const excesses = this.run
      .slice(-DAYS_OFF)
      .map((one) => this.excess(one))
      .sort((a, b) => a - b);
    const step = median(excesses);
    // A spell of weather or of road works deviates to one side too, but by another amount each day.
    const isSteady = excesses.at(-1)! - excesses[0]! <= SPREAD * Math.abs(step);
    return (isSteady || this.run.length >= DAYS_UNSTEADY) && this.move([step, step], false);
  }

  private move(steps: number[], isReturn: boolean): true {
    this.profile.scale(steps.map(Math.exp));
    this.moved = steps.map((step, kind) => (isReturn ? this.moved[kind]! + step : step));
    this.run = [];
    return true;
  }
}
