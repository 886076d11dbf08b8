import { withoutPeriods } from '../../domain/baseline.js';
import {
  BLANK,
  cellStart,
  type DayCounts,
  type DayGrid,
  emptyDay,
  gridKey,
  gridStart,
  MAX_VOLUME,
  spanOf,
} from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { withoutPadding } from '../../domain/padding.js';
import { DAY, dayStart, HOUR, isWeekend, MAX_TIME, MIN_TIME, type Minute, timeOfDay } from '../../domain/time.js';
import { sum } from '../../util/aggregate.js';
import { isSameGrid, isWithin, skippedNear, startsIn } from '../periods.js';
import type { DayPart, ExportStats, Snapshot } from './snapshot.js';

interface GridPeriod extends Period {
  readonly grid: DayGrid;
}

function* runsOf(day: DayCounts): Generator<GridPeriod> {
  const { volumes } = day;
  for (let from = 0, until = 0; from < volumes.length; from = until + 1) {
    until = volumes.indexOf(BLANK, from);
    if (until < 0) until = volumes.length;
    if (until > from) yield { since: cellStart(day, from), until: cellStart(day, until), grid: day };
  }
}

/**
 * The times that no count of any length in `kept` covers, from the first to the last of the `stored` counts. Each has
 * the grid of the count before it.
 */
function gapsIn(kept: readonly DayCounts[], stored: readonly DayCounts[]): GridPeriod[] {
  let reach: Omit<GridPeriod, 'since'> | undefined;
  let end = MIN_TIME;
  for (const day of stored) {
    const span = spanOf(day);
    if (!span) continue;
    if (span.first < (reach?.until ?? MAX_TIME)) reach = { until: span.first, grid: day };
    end = Math.max(end, span.last + day.minutes);
  }
  if (!reach) return [];

  const runs = kept.flatMap((day) => [...runsOf(day)]).sort((a, b) => a.since - b.since);
  const gaps: GridPeriod[] = [];
  for (const run of [...runs, { since: end, until: end, grid: reach.grid }]) {
    if (run.since > reach.until) gaps.push({ since: reach.until, until: run.since, grid: reach.grid });
    if (run.until > reach.until) reach = run;
  }
  return gaps;
}

/** Near enough to share a season. */
const WEEKS_EITHER_SIDE = 6;
/** With fewer samples of its own weekday, a slot borrows from the like days. */
const ENOUGH_SAMPLES = 3;

/** A count's weight in an estimate falls by a factor of e in so many minutes, and ends at `reach`. */
interface Decay {
  readonly minutes: number;
  readonly reach: number;
  /** The weight of the profile itself, as so many minutes of counts right beside the gap. */
  readonly priorWeight: number;
}

/** Weather and school holidays last days; a queue or a crowd, an hour or two. */
const SLOW_DECAY: Decay = { minutes: DAY, reach: 3 * DAY, priorWeight: DAY };
const FAST_DECAY: Decay = { minutes: 1.5 * HOUR, reach: 6 * HOUR, priorWeight: 20 };
/** A difference of a few vehicles is noise, and is not a change of level. */
const NOISE_VEHICLES = 30;

/** The mean of the middle half, which a holiday or a closure among the samples does not move. */
function interquartileMean(samples: number[]): number {
  const cut = Math.floor((samples.length + 1) / 4);
  const middle = samples.sort((a, b) => a - b).slice(cut, samples.length - cut);
  return sum(middle) / middle.length;
}

/** Estimates a missing count on one grid: its slot's usual volume, scaled by how busy the counts around it were. */
class Estimator {
  private readonly volumes = new Map<Minute, Int32Array>();
  private readonly profile = new Map<Minute, number>();
  private readonly minutes: number;

  constructor(days: readonly DayCounts[], grid: DayGrid) {
    this.minutes = grid.minutes;
    for (const day of days) if (isSameGrid(day, grid)) this.volumes.set(day.start, day.volumes);
  }

  /** One for each of these times, which run on from each other. BLANK where no like day has a count at that time. */
  estimates(times: readonly Minute[]): number[] {
    const [first = 0, last = 0] = [times[0], times.at(-1)];
    this.profile.clear();
    const [slow, fast] = [SLOW_DECAY, FAST_DECAY].map((decay) => {
      const [before, after] = [this.neighbourSums(first, -1, decay), this.neighbourSums(last, 1, decay)];
      return (time: Minute, usual: number, prior: number) => {
        const [early, late] = [Math.exp((first - time) / decay.minutes), Math.exp((time - last) / decay.minutes)];
        const priorWeight = (usual * decay.priorWeight) / this.minutes + NOISE_VEHICLES;
        return (
          (early * before.counted + late * after.counted + priorWeight * prior) /
          (early * before.usual + late * after.usual + priorWeight)
        );
      };
    });
    return times.map((time) => {
      const usual = this.usualAt(time);
      const level = fast!(time, usual, slow!(time, usual, 1));
      return Number.isNaN(usual) ? BLANK : Math.min(MAX_VOLUME, Math.round(usual * level));
    });
  }

  /** The vehicles that were counted on one side of a gap and those that are usual there, the nearest weighing most. */
  private neighbourSums(edge: Minute, side: 1 | -1, decay: Decay) {
    const sums = { counted: 0, usual: 0 };
    for (let away = this.minutes; away <= decay.reach; away += this.minutes) {
      const volume = this.countAt(edge + side * away);
      const usual = volume === BLANK ? Number.NaN : this.usualAt(edge + side * away);
      if (Number.isNaN(usual)) continue;
      const weight = Math.exp(-away / decay.minutes);
      sums.counted += weight * volume;
      sums.usual += weight * usual;
    }
    return sums;
  }

  private countAt(time: Minute): number {
    const start = gridStart(time, this.minutes);
    return this.volumes.get(start)?.[(time - start) / this.minutes] ?? BLANK;
  }

  /** From other days alone. NaN if none has a count at this time. */
  private usualAt(time: Minute): number {
    let usual = this.profile.get(time);
    if (usual === undefined) {
      const samples = this.samples(time, 7);
      usual = interquartileMean(samples.length >= ENOUGH_SAMPLES ? samples : [...samples, ...this.samples(time, 1)]);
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

/** A longer gap is the time between two studies, or an outage that the counts around it cannot estimate. */
export const MAX_GAP_DAYS = 7;

/** Estimates for the short gaps in `kept` that touch a period. An estimate does not depend on the period. */
export function estimatesFor(
  snapshot: Snapshot,
  kept: readonly DayCounts[],
  period: Period,
  stats: ExportStats,
): DayPart[] {
  const estimators = new Map<number, Estimator>();
  const parts = new Map<number, DayPart>();
  // No counter was there during the padding, so the ends of a station's counts are no gap.
  for (const gap of gapsIn(kept, withoutPadding(snapshot.days))) {
    // A day's sum needs all its estimates, even where the period ends within it.
    if (gap.until <= period.since || dayStart(gap.since) >= period.until) continue;
    if (gap.until - gap.since > MAX_GAP_DAYS * DAY) {
      stats.longGaps++;
      continue;
    }
    const { minutes } = gap.grid;
    const kind = gridKey({ start: timeOfDay(gap.grid.start), minutes });
    const estimator = estimators.get(kind) ?? new Estimator(withoutPeriods(kept, snapshot.faults), gap.grid);
    estimators.set(kind, estimator);

    const times = startsIn(gap.grid, gap).filter((start) => start + minutes <= gap.until);
    let isUnknown = times.length === 0;
    for (const [at, volume] of estimator.estimates(times).entries()) {
      const time = times[at]!;
      if (isWithin(skippedNear(snapshot.settings.timezone, time), time, minutes)) continue;
      isUnknown ||= volume === BLANK;
      if (volume === BLANK) continue;
      const grid = { start: gridStart(time, minutes), minutes };
      const part = parts.get(gridKey(grid)) ?? { ...emptyDay(grid), isEstimate: true };
      parts.set(gridKey(grid), part);
      part.volumes[(time - grid.start) / minutes] = volume;
      if (isWithin(period, time)) stats.estimates++;
    }
    if (isUnknown) stats.unknownGaps++;
  }
  return [...parts.values()];
}
