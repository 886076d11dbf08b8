import { Baseline } from '../domain/baseline.js';
import { historyEnd } from '../domain/cutoff.js';
import { BLANK, between, cellStart, type DayCounts, gridKey } from '../domain/day-counts.js';
import type { Period } from '../domain/incident.js';
import { carrierOf, isSummed, resampled } from '../domain/resample.js';
import { dayStart, type Minute } from '../domain/time.js';
import { type DayVerdicts, type VerdictName, verdictName } from '../domain/verdict.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';

export interface Point {
  readonly start: Minute;
  readonly volume: number;
  readonly verdict: VerdictName;
  /** What it was judged against. Null for history and for an unscored count. */
  readonly band: { readonly mean: number; readonly low: number; readonly high: number } | null;
}

/** A station's counts of one interval length, in time order. */
export interface Series {
  readonly minutes: number;
  readonly points: readonly Point[];
}

/** Finds the verdict code of a stored count, or of a resampled period. Undefined while it has yet to be judged. */
export function verdictLookup(days: readonly DayVerdicts[]): (day: DayCounts, cell: number) => number | undefined {
  const verdicts = new Map(days.map((day) => [gridKey(day), day.verdicts]));
  return (day, cell) => {
    const carrier = (isSummed(day) && carrierOf(day, cell)) || { day, cell };
    return verdicts.get(gridKey(carrier.day))?.[carrier.cell];
  };
}

/** The counts as the rule saw them, so summed under `--resample`. The length with most time judged comes first. */
export function seriesOf(store: Store, station: CountedStation, { since, until }: Period): Series[] {
  const { sigma, resample } = store.settings.get();
  const codeAt = verdictLookup(store.verdicts.days(station.key, dayStart(since), until));
  const byLength = new Map<number, { minutes: number; points: Point[]; judged: number }>();
  const stored = between(store.blocks.days(station.key, dayStart(since), until), since, until);
  for (const day of resampled(stored, resample)) {
    const series = byLength.get(day.minutes) ?? { minutes: day.minutes, points: [], judged: 0 };
    byLength.set(day.minutes, series);
    let baseline: Baseline | undefined;
    for (const [cell, volume] of day.volumes.entries()) {
      if (volume === BLANK) continue;
      const code = codeAt(day, cell);
      const verdict = code ? verdictName(code) : 'unscored';
      let band: Point['band'] = null;
      if (verdict === 'normal' || verdict === 'anomaly') {
        baseline ??= store.baselines.get(station, day, historyEnd(station.cutoff, day.start));
        const slot = Baseline.firstSlot(day) + cell;
        const [mean, margin] = [baseline.mean(slot), sigma * baseline.stddev(slot)];
        band = { mean, low: Math.max(0, mean - margin), high: mean + margin };
        series.judged += day.minutes;
      }
      series.points.push({ start: cellStart(day, cell), volume, verdict, band });
    }
  }
  return [...byLength.values()]
    .filter(({ points }) => points.length > 0)
    .sort((a, b) => b.judged - a.judged || b.points.length * b.minutes - a.points.length * a.minutes)
    .map(({ minutes, points }) => ({ minutes, points: points.sort((a, b) => a.start - b.start) }));
}
