import { DAY, isWeekend, MIN_TIME, type Minute, timeOfDay, weekdayOf } from '../../../domain/time.js';
import { clamped, ExponentialMeans } from './exponential-means.js';

/** In days. These and the forecaster's other constants were chosen as docs/forecast.md says. */
const MEMORY = { bySlot: 90, longTerm: 450, like: 35, drift: 12, latest: 1.5, scatter: 60 };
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
