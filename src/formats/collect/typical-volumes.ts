import { BLANK, type Count, cellStart, type DayCounts } from '../../domain/day-counts.js';
import { DAY, HOUR, isWeekend, type Minute, timeOfDay } from '../../domain/time.js';

/** A count whose length is in question. */
export type Row = Pick<Count, 'start' | 'volume'>;

const HOURS = DAY / HOUR;
/** With fewer vehicles than this, chance alone could double or halve them. */
const FEWEST_VEHICLES = 30;

const slotOf = (time: Minute) => Math.floor(timeOfDay(time) / HOUR) + (isWeekend(time) ? HOURS : 0);

/** Calls back with the part of an interval that lies in each hour. */
function byHour(start: Minute, minutes: number, take: (slot: number, minutes: number) => void): void {
  for (let from = start, until = start; from < start + minutes; from = until) {
    until = Math.min(start + minutes, from - (timeOfDay(from) % HOUR) + HOUR);
    take(slotOf(from), until - from);
  }
}

/** A station's vehicles a minute in each hour of a weekday and of a weekend day, from counts of known length. */
export class TypicalVolumes {
  private readonly vehicles = new Float64Array(2 * HOURS);
  private readonly minutes = new Float64Array(2 * HOURS);

  add(start: Minute, minutes: number, volume: number): void {
    if (volume <= BLANK) return;
    byHour(start, minutes, (slot, part) => {
      this.vehicles[slot]! += (volume * part) / minutes;
      this.minutes[slot]! += part;
    });
  }

  addDays(days: readonly DayCounts[]): this {
    for (const day of days)
      for (const [cell, volume] of day.volumes.entries()) this.add(cellStart(day, cell), day.minutes, volume);
    return this;
  }

  /** NaN where neither that hour nor one beside it has been counted. */
  private rate(slot: number): number {
    const beside = (hours: number) => slot - (slot % HOURS) + ((slot + hours) % HOURS);
    const known = [slot, (slot + HOURS) % (2 * HOURS), beside(HOURS - 1), beside(1)].find(
      (at) => this.minutes[at]! > 0,
    );
    return known === undefined ? Number.NaN : this.vehicles[known]! / this.minutes[known]!;
  }

  /** The vehicles of the rows that can be compared, and those expected if each row is of one length or of another. */
  totals(rows: readonly Row[], from: number, to: number): Totals {
    const rates = Array.from(this.minutes, (_, slot) => this.rate(slot));
    const expected = (start: Minute, minutes: number) => {
      let sum = 0;
      byHour(start, minutes, (slot, part) => {
        sum += rates[slot]! * part;
      });
      return sum;
    };
    const totals = { observed: 0, ifFrom: 0, ifTo: 0 };
    for (const { start, volume } of rows) {
      const [ifFrom, ifTo] = [expected(start, from), expected(start, to)];
      // A counter that has died says nothing of its interval.
      if (volume <= 0 || Number.isNaN(ifFrom + ifTo)) continue;
      totals.observed += volume;
      totals.ifFrom += ifFrom;
      totals.ifTo += ifTo;
    }
    return totals;
  }
}

export interface Totals {
  observed: number;
  ifFrom: number;
  ifTo: number;
}

/**
 * Where the volumes lie between two lengths, on a log scale: 0 as at the first, 1 as at the second. NaN if there is
 * too little to compare.
 */
export const positionOf = ({ observed, ifFrom, ifTo }: Totals): number =>
  Math.max(observed, ifFrom) < FEWEST_VEHICLES || ifFrom === 0 || ifFrom === ifTo
    ? Number.NaN
    : Math.log(observed / ifFrom) / Math.log(ifTo / ifFrom);

/** From this position on, the volumes show a change. From 15 to 60 minutes, that is 2.8 times the vehicles. */
export const CHANGED = 0.75;
/** Up to this one they show none. */
export const UNCHANGED = 0.5;
