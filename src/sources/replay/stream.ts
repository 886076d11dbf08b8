import { setTimeout } from 'node:timers/promises';
import { BLANK, between, cellStart, type DayCounts } from '../../domain/day-counts.js';
import { DAY, dayStart, type Minute, MS_PER_MINUTE } from '../../domain/time.js';
import type { FileStation } from '../../formats/collect/file-counts.js';

/** However fast a stream runs, it makes no more than ten steps a second. */
const MIN_STEP_MS = 100;

interface StreamDay {
  readonly station: FileStation;
  readonly day: DayCounts;
}

/** The counts of all stations that begin in `[from, until)`. */
export interface Step {
  readonly from: Minute;
  readonly until: Minute;
  readonly days: readonly StreamDay[];
}

/** Many stations' counts, played together in time order. */
export class Stream {
  private readonly byDate = new Map<Minute, StreamDay[]>();

  add(station: FileStation, days: readonly DayCounts[]): void {
    for (const day of days) {
      const sameDate = this.byDate.get(dayStart(day.start)) ?? [];
      sameDate.push({ station, day });
      this.byDate.set(dayStart(day.start), sameDate);
    }
  }

  /** A step for each date, with no waiting. */
  *daily(): Generator<Step> {
    for (const date of this.dates()) yield this.step(date, date + DAY);
  }

  /** How many minutes the stream lasts at real time, with its gaps skipped. */
  get length(): number {
    let length = 0;
    for (const { played } of this.moments()) length = played;
    return length;
  }

  /** Steps at `speed` times real time. A step is made only when the last is done, and holds all counts whose time came meanwhile. */
  async *paced(speed: number, signal: AbortSignal): AsyncGenerator<Step> {
    const began = performance.now();
    const moments = this.moments();
    const playAt = (played: number) => began + (played * MS_PER_MINUTE) / speed;
    let stepped = Number.NEGATIVE_INFINITY;
    for (let next = moments.next(); !next.done; ) {
      const wait = Math.max(playAt(next.value.played), stepped + MIN_STEP_MS) - performance.now();
      await setTimeout(Math.max(0, Math.min(wait, 2 ** 31 - 1)), undefined, { signal });
      stepped = performance.now();
      const from = next.value.start;
      let last: Minute;
      do {
        last = next.value.start;
        next = moments.next();
      } while (!next.done && playAt(next.value.played) <= stepped);
      yield this.step(from, last + 1);
    }
  }

  private dates(): Minute[] {
    return [...this.byDate.keys()].sort((a, b) => a - b);
  }

  private step(from: Minute, until: Minute): Step {
    const days: StreamDay[] = [];
    for (let date = dayStart(from); date < until; date += DAY)
      for (const { station, day } of this.byDate.get(date) ?? [])
        for (const part of between([day], from, until)) days.push({ station, day: part });
    return { from, until, days };
  }

  /** Each time at which a count begins, with the minutes played before it. Time that no count covers is skipped. */
  private *moments(): Generator<{ start: Minute; played: number }, void> {
    let [played, previous, coveredUntil] = [0, Number.NaN, Number.NEGATIVE_INFINITY];
    for (const date of this.dates()) {
      const longestAt = new Uint16Array(DAY);
      for (const { day } of this.byDate.get(date) ?? [])
        day.volumes.forEach((volume, cell) => {
          const at = cellStart(day, cell) - date;
          if (volume !== BLANK) longestAt[at] = Math.max(longestAt[at]!, day.minutes);
        });
      for (let at = 0; at < DAY; at++) {
        if (longestAt[at] === 0) continue;
        const start = date + at;
        if (!Number.isNaN(previous)) played += Math.min(start, coveredUntil) - previous;
        previous = start;
        coveredUntil = Math.max(coveredUntil, start + longestAt[at]!);
        yield { start, played };
      }
    }
  }
}
