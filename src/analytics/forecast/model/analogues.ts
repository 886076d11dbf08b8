import { dayStart, HOUR, type Minute, timeOfDay } from '../../../domain/time.js';
import { type IsHoliday, type Occasion, occasionOf } from './occasions.js';

/** A few vehicles more or less are chance. */
export const CHANCE_VEHICLES = 10;
/** A count supports a volume of so many times its own. */
export const MAX_GROWTH = 1.25;

/** Remembers how each hour compared with its usual volume, to tell what the same day did in earlier years. */
export class Analogues {
  private readonly occasions = new Map<Minute, Occasion>();
  /** For each date, the vehicles that were counted in each hour and those that were usual, in turn. */
  private readonly hours = new Map<Minute, Float32Array>();

  constructor(private readonly isHoliday: IsHoliday) {}

  occasionOf(time: Minute): Occasion {
    const date = dayStart(time);
    const occasion = this.occasions.get(date) ?? occasionOf(date, this.isHoliday);
    this.occasions.set(date, occasion);
    return occasion;
  }

  /**
   * The shares by which this hour lay above its usual volume in earlier years, in rising order. A rise over a far lower
   * volume than the hour's `usual` of today, as when a closed road reopened, is not multiplied up to today's.
   */
  excesses(time: Minute, usual: number): number[] {
    const at = 2 * Math.floor(timeOfDay(time) / HOUR);
    const excesses: number[] = [];
    for (const date of this.occasionOf(time).analogues) {
      const sums = this.hours.get(date);
      if (!sums?.[at + 1]) continue;
      const [counted, usualThen] = [sums[at]!, sums[at + 1]!];
      const excess = (counted - usualThen) / (usualThen + CHANCE_VEHICLES);
      const max = MAX_GROWTH * Math.max(1, counted / (usual + CHANCE_VEHICLES)) - 1;
      excesses.push(Math.min(excess, max));
    }
    return excesses.sort((a, b) => a - b);
  }

  learn(time: Minute, volume: number, usual: number): void {
    const sums = this.hours.get(dayStart(time)) ?? new Float32Array(2 * 24);
    this.hours.set(dayStart(time), sums);
    const at = 2 * Math.floor(timeOfDay(time) / HOUR);
    sums[at]! += volume;
    sums[at + 1]! += usual;
  }
}
