import { sigma } from '../../../detectors/sigma.js';
import { Baseline } from '../../domain/baseline.js';
import { historyEnd } from '../../domain/cutoff.js';
import { BLANK, between, cellStart, type DayCounts } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { DAY, MIN_TIME, type Minute, timeOfDay } from '../../domain/time.js';
import { Verdict, verdictName } from '../../domain/verdict.js';
import { byDate, isWithin, type Part, skippedNear } from './dates.js';
import { faultAt, faultsNear, withoutExcluded } from './faults.js';
import { baselinesFrom } from './history.js';
import { bandOf, type ExportRow } from './row.js';
import type { Outcome } from './selection.js';
import type { Snapshot } from './snapshot.js';
import { sumOf } from './sums.js';

/** How many counts run over the end of the hour or day in which they begin. */
function straddling(parts: readonly Part[], minutes: number, period: Period): number {
  let counts = 0;
  for (const part of parts)
    for (let cell = 0; cell < part.volumes.length && !part.isEstimate; cell++) {
      const start = cellStart(part, cell);
      const isOver = (timeOfDay(start) % minutes) + part.minutes > minutes;
      if (isOver && part.volumes[cell] !== BLANK && isWithin(period, start)) counts++;
    }
  return counts;
}

/** Makes each date's rows of sums. Each is judged by the sigma rule, against the station's history summed likewise. */
export function sumRows(snapshot: Snapshot, period: Period, minutes: number, outcome: Outcome) {
  const { station, settings } = snapshot;
  const { first, cutoff } = station;
  const summed = (date: Minute, parts: readonly Part[]) => {
    const skipped = skippedNear(settings.timezone, date);
    const sums = Array.from({ length: DAY / minutes }, (_, at) => sumOf(parts, date + at * minutes, minutes, skipped));
    const day: DayCounts = { start: date, minutes, volumes: Int32Array.from(sums.map((sum) => sum?.volume ?? BLANK)) };
    return { sums, day };
  };
  // A date that lies wholly before the cut-off is the same in every later history, and is summed once.
  const history = new Map<Minute, DayCounts>();
  const baseline = baselinesFrom((until) => {
    for (const [date, parts] of byDate(between(withoutExcluded(snapshot.days, snapshot.faults), MIN_TIME, until)))
      if (!history.has(date) || date + DAY > cutoff) history.set(date, summed(date, parts).day);
    return [...history.values()];
  });
  const judge = sigma.start({ first, cutoff, baseline }, settings);

  return (date: Minute, parts: readonly Part[]): ExportRow[] => {
    const { sums, day } = summed(date, parts);
    const verdicts = new Uint8Array(sums.length);
    judge(day, { verdicts, anomalies: [] });
    const faults = faultsNear(snapshot.faults, date);
    outcome.straddling += straddling(parts, minutes, period);

    return sums.flatMap((sum, cell) => {
      const start = cellStart(day, cell);
      if (!sum || !isWithin(period, start)) return [];
      const { countedMinutes, countedVolume } = sum;
      const volume = sum.volume === BLANK ? null : sum.volume;
      if (volume === null) outcome.partial++;
      const judged = verdicts[cell] === Verdict.blank ? 'unscored' : verdictName(verdicts[cell]!);
      const verdict = sum.hasEstimate && volume !== null ? 'estimated' : start + minutes <= cutoff ? 'history' : judged;
      const slots = start >= cutoff ? baseline(day, historyEnd(cutoff, start)) : undefined;
      const slot = Baseline.firstSlot(day) + cell;
      const band = slots && slots.samples[slot]! >= settings.minSamples ? bandOf(slots, slot) : undefined;
      const fault = faultAt(faults, start, minutes);
      return { station, start, minutes, volume, verdict, band, fault, countedMinutes, countedVolume };
    });
  };
}
