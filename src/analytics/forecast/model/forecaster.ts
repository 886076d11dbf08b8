import { DAY, HOUR, MIN_TIME, type Minute, timeOfDay } from '../../../domain/time.js';
import { CHANCE_VEHICLES, MAX_GROWTH } from './analogues.js';
import { Blend } from './blend.js';
import { Clues, type Outlook } from './clues.js';
import { Errors } from './errors.js';
import type { IsHoliday } from './occasions.js';
import { Runs } from './runs.js';

export interface Prediction {
  readonly forecast: number;
  readonly low80: number;
  readonly high80: number;
  readonly low95: number;
  readonly high95: number;
}

/**
 * What tells of the next hour tells little of next week, so each range has its own weights and errors. It serves times
 * up to `reach` past the last count, and learns by rehearsal: once in each `step`, it forecasts the step that lies `lead` ahead.
 */
const RANGES = [
  { reach: 2 * HOUR, step: 2 * HOUR, lead: 0, width: 1 },
  { reach: 1.5 * DAY, step: DAY, lead: 0, width: 1.2 },
  { reach: 7 * DAY, step: DAY, lead: 3 * DAY, width: 1.3 },
  { reach: Number.POSITIVE_INFINITY, step: DAY, lead: 14 * DAY, width: 1.6 },
];

/** It is given counts in time order, and can know nothing but those. */
export class Forecaster {
  private readonly clues: Clues;
  private readonly runs = new Runs();
  private readonly share: number;
  private readonly ranges;
  /** The highest count that it learned from, and that of each time of day. */
  private highest = 0;
  private readonly highestAt = new Map<number, number>();
  /** The end of the last count that it learned from. */
  end = MIN_TIME;

  constructor(
    private readonly minutes: number,
    isHoliday: IsHoliday,
  ) {
    this.clues = new Clues(minutes, isHoliday);
    this.share = Math.min(1, minutes / HOUR);
    this.ranges = RANGES.map((range) => ({
      ...range,
      blend: new Blend(),
      errors: new Errors(this.share, range.width),
      rehearsed: new Map<Minute, Outlook | undefined>(),
    }));
  }

  /** Undefined for a time of day that has never been counted. */
  predict(time: Minute): Prediction | undefined {
    const outlook = this.clues.outlook(time);
    if (!outlook) return undefined;
    const { blend, errors } = this.ranges.find(({ reach }) => time - this.end < reach)!;
    // Clues that each are sound can add up to a volume that the station has never had.
    const max = Math.min(this.highest, MAX_GROWTH * (this.highestAt.get(timeOfDay(time)) ?? 0) + CHANCE_VEHICLES);
    const middle = Math.max(0, Math.min(max, outlook.usual + blend.of(outlook.clues)));
    const scale = errors.scale(time, outlook);
    const [low95 = 0, low80 = 0, high80 = 0, high95 = 0] = errors.bounds.map((bound, at) =>
      Math.max(0, Math.round(middle + scale * (at < 2 ? Math.min(0, bound) : Math.max(0, bound)))),
    );
    return { forecast: Math.round(middle), low80, high80, low95, high95 };
  }

  learn(time: Minute, volume: number): void {
    if (this.runs.isSuspect(volume, this.clues.usual(time))) return;
    const isFirstIn = (step: number) => Math.floor(time / step) > Math.floor((this.end - this.minutes) / step);
    for (const { step, lead, blend, errors, rehearsed } of this.ranges) {
      if (isFirstIn(DAY)) {
        blend.refit();
        errors.refit();
        for (const missed of rehearsed.keys()) if (missed < time) rehearsed.delete(missed);
      }
      if (isFirstIn(step))
        for (let at = time; Math.floor(at / step) === Math.floor(time / step); at += this.minutes)
          rehearsed.set(at + lead, this.clues.outlook(at + lead));

      const outlook = rehearsed.get(time);
      rehearsed.delete(time);
      if (!outlook || outlook.isGuess) continue;
      const [excess, scale] = [volume - outlook.usual, errors.scale(time, outlook)];
      errors.learn(time, outlook, excess - blend.of(outlook.clues), scale);
      blend.learn(outlook.clues, excess, scale, this.share);
    }
    this.clues.learn(time, volume);
    this.highest = Math.max(this.highest, volume);
    this.highestAt.set(timeOfDay(time), Math.max(this.highestAt.get(timeOfDay(time)) ?? 0, volume));
    this.end = time + this.minutes;
  }
}
