import { BLANK, type DayCounts, type DayGrid, gridStart, MAX_VOLUME } from '../../domain/day-counts.js';
import { DAY, HOUR, isWeekend, type Minute, timeOfDay } from '../../domain/time.js';

/** Near enough to share a season. */
const WEEKS_EITHER_SIDE = 6;
/** With fewer samples of its own weekday, a slot borrows from the like days. */
const ENOUGH_SAMPLES = 3;

/** A count's say in an estimate falls by a factor of e in so many minutes, and ends at `reach`. */
interface Memory {
  readonly minutes: number;
  readonly reach: number;
  /** The say of the profile itself, as so many minutes of counts right beside the gap. */
  readonly doubt: number;
}

/** Weather and school holidays last days; a queue or a crowd, an hour or two. */
const SLOW: Memory = { minutes: DAY, reach: 3 * DAY, doubt: DAY };
const QUICK: Memory = { minutes: 1.5 * HOUR, reach: 6 * HOUR, doubt: 20 };
/** A few vehicles more or less are chance, and tell nothing of the level. */
const CHANCE_VEHICLES = 30;

/** The mean of the middle half, which a holiday or a closure among the samples does not move. */
function middleMean(samples: number[]): number {
  const cut = Math.floor((samples.length + 1) / 4);
  const middle = samples.sort((a, b) => a - b).slice(cut, samples.length - cut);
  return middle.reduce((sum, sample) => sum + sample, 0) / middle.length;
}

/** Estimates a missing count on one grid: its slot's usual volume, scaled by how busy the counts round it were. */
export class Estimator {
  private readonly volumes = new Map<Minute, Int32Array>();
  private readonly profile = new Map<Minute, number>();
  private readonly minutes: number;

  constructor(days: readonly DayCounts[], { start, minutes }: DayGrid) {
    this.minutes = minutes;
    for (const day of days)
      if (day.minutes === minutes && timeOfDay(day.start) === timeOfDay(start))
        this.volumes.set(day.start, day.volumes);
  }

  /** One for each of these times, which run on from each other. BLANK where no like day has a count at that time. */
  estimates(times: readonly Minute[]): number[] {
    const [first = 0, last = 0] = [times[0], times.at(-1)];
    this.profile.clear();
    const [slow, quick] = [SLOW, QUICK].map((memory) => {
      const [before, after] = [this.evidence(first, -1, memory), this.evidence(last, 1, memory)];
      return (time: Minute, usual: number, prior: number) => {
        const [early, late] = [Math.exp((first - time) / memory.minutes), Math.exp((time - last) / memory.minutes)];
        const doubt = (usual * memory.doubt) / this.minutes + CHANCE_VEHICLES;
        return (
          (early * before.counted + late * after.counted + doubt * prior) /
          (early * before.usual + late * after.usual + doubt)
        );
      };
    });
    return times.map((time) => {
      const usual = this.usualAt(time);
      const level = quick!(time, usual, slow!(time, usual, 1));
      return Number.isNaN(usual) ? BLANK : Math.min(MAX_VOLUME, Math.round(usual * level));
    });
  }

  /** The vehicles that were counted on one side of a gap and those that are usual there, the nearest weighing most. */
  private evidence(edge: Minute, side: 1 | -1, memory: Memory): { counted: number; usual: number } {
    const sums = { counted: 0, usual: 0 };
    for (let away = this.minutes; away <= memory.reach; away += this.minutes) {
      const volume = this.countAt(edge + side * away);
      const usual = volume === BLANK ? Number.NaN : this.usualAt(edge + side * away);
      if (Number.isNaN(usual)) continue;
      const weight = Math.exp(-away / memory.minutes);
      sums.counted += weight * volume;
      sums.usual += weight * usual;
    }
    return sums;
  }

  private countAt(time: Minute): number {
    const start = gridStart(time, this.minutes);
    return this.volumes.get(start)?.[(time - start) / this.minutes] ?? BLANK;
  }

  /** From other days alone. NaN if they tell nothing. */
  private usualAt(time: Minute): number {
    let usual = this.profile.get(time);
    if (usual === undefined) {
      const samples = this.samples(time, 7);
      usual = middleMean(samples.length >= ENOUGH_SAMPLES ? samples : [...samples, ...this.samples(time, 1)]);
      this.profile.set(time, usual);
    }
    return usual;
  }

  /** The same time on working days or on weekends, as its own day is, every so many days either side. */
  private samples(time: Minute, everyDays: number): number[] {
    const samples: number[] = [];
    for (let days = -7 * WEEKS_EITHER_SIDE; days <= 7 * WEEKS_EITHER_SIDE; days += everyDays) {
      const other = time + days * DAY;
      const volume = days !== 0 && isWeekend(other) === isWeekend(time) ? this.countAt(other) : BLANK;
      if (volume !== BLANK) samples.push(volume);
    }
    return samples;
  }
}
