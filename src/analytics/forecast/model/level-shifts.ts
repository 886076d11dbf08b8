import { DAY, dayStart, isWeekend, MIN_TIME, type Minute } from '../../../domain/time.js';
import { ExponentialMeans, median } from './exponential-means.js';
import { NOISE_VEHICLES } from './prior-years.js';
import type { WeeklyProfile } from './weekly-profile.js';

/** So many days in a row make a lasting change, and so many at the former level end it. */
const DAYS_OFF = 4;
const DAYS_BACK = 2;
/** Days that differ by more than this share of the change must go on for longer. */
const SPREAD = 0.5;
const DAYS_UNSTEADY = 7;
/** A day is off if it deviates so many times further than days do, and by this much at least. Both are of logarithms. */
const OUTLIER_FACTOR = 2.5;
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
      OUTLIER_FACTOR * this.deviations.shrunk(0, this.last, DEVIATION.prior, DEVIATION.days),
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
