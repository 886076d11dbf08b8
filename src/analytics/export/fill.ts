import { BLANK, type DayCounts, emptyDay, gridKey, gridStart } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { withoutPadding } from '../../domain/padding.js';
import { DAY, dayStart, type Minute, timeOfDay } from '../../domain/time.js';
import { isWithin, type Part, skippedNear } from './dates.js';
import { Estimator } from './estimator.js';
import { withoutFaults } from './faults.js';
import { gapsIn, type Stretch } from './gaps.js';
import type { Outcome } from './selection.js';
import type { Snapshot } from './snapshot.js';

/** A longer gap is the time between two studies, or an outage that the counts round it tell little of. */
export const MAX_GAP_DAYS = 7;

/** The starts of the whole intervals in a gap. */
function timesIn({ since, until, grid: { start, minutes } }: Stretch): Minute[] {
  const first = start + Math.ceil((since - start) / minutes) * minutes;
  return Array.from({ length: Math.floor((until - first) / minutes) }, (_, at) => first + at * minutes);
}

/** Estimates for the short gaps in `kept` that touch a period. An estimate does not depend on the period. */
export function estimatesFor(snapshot: Snapshot, kept: readonly DayCounts[], period: Period, outcome: Outcome): Part[] {
  const estimators = new Map<number, Estimator>();
  const parts = new Map<number, Part>();
  // No counter was there during the padding, so the ends of a station's counts are no gap.
  for (const gap of gapsIn(kept, withoutPadding(snapshot.days))) {
    // A day's sum needs all its estimates, even where the period ends within it.
    if (gap.until <= period.since || dayStart(gap.since) >= period.until) continue;
    if (gap.until - gap.since > MAX_GAP_DAYS * DAY) {
      outcome.longGaps++;
      continue;
    }
    const { minutes } = gap.grid;
    const kind = gridKey({ start: timeOfDay(gap.grid.start), minutes });
    const estimator =
      estimators.get(kind) ??
      new Estimator(
        withoutFaults(kept, snapshot.faults, () => {}),
        gap.grid,
      );
    estimators.set(kind, estimator);

    const times = timesIn(gap);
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
      if (isWithin(period, time)) outcome.estimates++;
    }
    if (isUnknown) outcome.unknownGaps++;
  }
  return [...parts.values()];
}
