import { BLANK, cellStart, type DayCounts, type DayGrid, spanOf } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { MAX_TIME, MIN_TIME } from '../../domain/time.js';

export interface Stretch extends Period {
  readonly grid: DayGrid;
}

function* runsOf(day: DayCounts): Generator<Stretch> {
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
export function gapsIn(kept: readonly DayCounts[], stored: readonly DayCounts[]): Stretch[] {
  let reach: Omit<Stretch, 'since'> | undefined;
  let end = MIN_TIME;
  for (const day of stored) {
    const span = spanOf(day);
    if (!span) continue;
    if (span.first < (reach?.until ?? MAX_TIME)) reach = { until: span.first, grid: day };
    end = Math.max(end, span.last + day.minutes);
  }
  if (!reach) return [];

  const runs = kept.flatMap((day) => [...runsOf(day)]).sort((a, b) => a.since - b.since);
  const gaps: Stretch[] = [];
  for (const run of [...runs, { since: end, until: end, grid: reach.grid }]) {
    if (run.since > reach.until) gaps.push({ since: reach.until, until: run.since, grid: reach.grid });
    if (run.until > reach.until) reach = run;
  }
  return gaps;
}
