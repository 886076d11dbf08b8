import { Baseline } from '../../domain/baseline.js';
import { historyEnd } from '../../domain/cutoff.js';
import { BLANK, cellStart, cellsBefore, type DayCounts, gridKey } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { carrierOf, isSummed, resampled, resampledBefore } from '../../domain/resample.js';
import { dayStart, type Minute } from '../../domain/time.js';
import { Verdict, verdictName } from '../../domain/verdict.js';
import type { Part } from './dates.js';
import { faultAt, faultsNear, withoutExcluded } from './faults.js';
import { baselinesFrom } from './history.js';
import { bandOf, type ExportRow } from './row.js';
import type { Snapshot } from './snapshot.js';

/** Looks up a count's stored verdict. Under `--resample` that is the verdict on the sum that it is in. */
function verdictsOf({ station, settings, days, verdicts }: Snapshot) {
  const codes = new Map(verdicts.map((day) => [gridKey(day), day.verdicts]));
  const sums = new Map(resampled(days, settings.resample).flatMap((day) => (isSummed(day) ? [[day.start, day]] : [])));
  const codeAt = (day: DayCounts, cell: number) => codes.get(gridKey(day))?.[cell] ?? Verdict.blank;
  return (day: DayCounts, cell: number) => {
    if (cellStart(day, cell) < station.cutoff) return 'history';
    let code = codeAt(day, cell);
    const sum = code === Verdict.summed ? sums.get(day.start) : undefined;
    const carrier = sum && carrierOf(sum, Math.floor((cell * day.minutes) / sum.minutes));
    if (carrier) code = codeAt(carrier.day, carrier.cell);
    return code === Verdict.blank ? 'unscored' : verdictName(code);
  };
}

/** Makes each date's rows of counts and estimates, in time order. */
export function countRows(snapshot: Snapshot, period: Period): (date: Minute, parts: readonly Part[]) => ExportRow[] {
  const { station, settings, days } = snapshot;
  const { resample, minSamples } = settings;
  const verdictAt = verdictsOf(snapshot);
  const history = withoutExcluded(days, snapshot.faults);
  const baselineOf = baselinesFrom((until) => resampledBefore(history, resample, until));

  return (date, parts) => {
    const faults = faultsNear(snapshot.faults, date);
    const rows: ExportRow[] = [];
    for (const part of parts) {
      const { minutes, volumes, isEstimate } = part;
      // The band of a sum says nothing of one count within it.
      const isInSum = resample > minutes && resample % minutes === 0 && part.start === dayStart(part.start);
      const firstSlot = Baseline.firstSlot(part);
      let baseline: Baseline | undefined;
      for (let cell = cellsBefore(part, period.since), end = cellsBefore(part, period.until); cell < end; cell++) {
        const volume = volumes[cell]!;
        if (volume === BLANK) continue;
        const start = cellStart(part, cell);
        const verdict = isEstimate ? 'estimated' : verdictAt(part, cell);
        const isJudged = start >= station.cutoff && !isInSum;
        if (isJudged) baseline ??= baselineOf(part, historyEnd(station.cutoff, start));
        const slot = firstSlot + cell;
        rows.push({
          station,
          start,
          minutes,
          volume,
          verdict,
          band: baseline && baseline.samples[slot]! >= minSamples ? bandOf(baseline, slot) : undefined,
          fault: faultAt(faults, start, minutes),
          countedMinutes: isEstimate ? 0 : minutes,
          countedVolume: isEstimate ? 0 : volume,
        });
      }
    }
    return parts.length > 1 ? rows.sort((a, b) => a.start - b.start || a.minutes - b.minutes) : rows;
  };
}
