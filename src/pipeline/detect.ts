import type { History } from '../../detectors/detector.js';
import { DETECTORS } from '../../detectors/registry.js';
import { BLANK, between, cellsBefore, type DayCounts, gridKey, volumesByGrid } from '../domain/day-counts.js';
import { carrierOf, isSummed, resampled, type SummedDay } from '../domain/resample.js';
import type { Minute } from '../domain/time.js';
import { type Anomaly, type DayVerdicts, findsIncidents, Verdict } from '../domain/verdict.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { newBytes } from '../util/array-pool.js';
import { type Monitoring, monitorStation } from './detect-incidents.js';

/** A station's verdicts for `[from, until)`, not yet stored. */
export interface DetectionResult {
  /** As it was when it was read. */
  readonly station: CountedStation;
  readonly from: Minute;
  readonly until: Minute;
  readonly sigma: number;
  readonly days: readonly DayVerdicts[];
  /** In time order. */
  readonly anomalies: readonly Anomaly[];
  /** Undefined where only the bare rule runs. */
  readonly monitoring: Monitoring | undefined;
}

type MarkedDay = Omit<DayVerdicts, 'volume'>;

/** A day with its history marked, and the rest left to the detectors. */
function markHistory(day: DayCounts, cutoff: Minute): MarkedDay {
  const { start, minutes, volumes } = day;
  const verdicts = newBytes(volumes.length);
  const historyCells = cellsBefore(day, cutoff);
  for (let cell = 0; cell < historyCells; cell++) if (volumes[cell] !== BLANK) verdicts[cell] = Verdict.history;
  return { start, minutes, verdicts };
}

/** Puts the verdicts on a day's sums onto the counts that were summed. */
function handDown(day: SummedDay, verdicts: Uint8Array, cutoff: Minute): MarkedDay[] {
  const firstWhole = cellsBefore(day, cutoff);
  return day.parts.map((part) => {
    const marked = markHistory(part, cutoff);
    for (let cell = cellsBefore(part, cutoff); cell < part.volumes.length; cell++) {
      if (part.volumes[cell] === BLANK) continue;
      const period = Math.floor((cell * part.minutes) / day.minutes);
      const carrier = period < firstWhole ? undefined : carrierOf(day, period);
      const carries = carrier?.day === part && carrier.cell === cell;
      marked.verdicts[cell] = carries ? verdicts[period]! : carrier ? Verdict.summed : Verdict.partPeriod;
    }
    return marked;
  });
}

/** Runs the detectors over a station's counts in `[from, until)`. Call it in the transaction that read the station. */
export function detectStation(store: Store, station: CountedStation, from: Minute, until: Minute): DetectionResult {
  const settings = store.settings.get();
  const stored = between(store.blocks.days(station.key, from, until), from, until);
  const allDays = from <= station.first && until > station.last ? stored : undefined;
  const history: History = {
    first: store.baselines.firstIncluded(station),
    cutoff: station.cutoff,
    baseline: (grid, end) => store.baselines.get(station, grid, end, allDays),
  };
  const judges = DETECTORS.map((detector) => detector.start(history, settings));
  const anomalies: Anomaly[] = [];
  const judged = resampled(stored, settings.resample).flatMap((day) => {
    const marked = markHistory(day, station.cutoff);
    for (const judgeDay of judges) judgeDay(day, { verdicts: marked.verdicts, anomalies });
    return isSummed(day) ? handDown(day, marked.verdicts, station.cutoff) : marked;
  });
  const volumes = volumesByGrid(stored);
  const days = judged.map(({ start, minutes, verdicts }) => ({
    start,
    minutes,
    verdicts,
    volume: volumes.get(gridKey({ start, minutes }))!,
  }));
  anomalies.sort((a, b) => a.start - b.start);
  const monitoring = findsIncidents(settings)
    ? monitorStation(store, settings, station, { from, until, due: stored })
    : undefined;
  return { station, from, until, sigma: settings.sigma, days, anomalies, monitoring };
}

/** Judges what is due at a station, up to a time. Writes nothing. Undefined if nothing is due. */
export function detect(store: Store, key: number, until: Minute): DetectionResult | undefined {
  return store.read(() => {
    const station = store.stations.get(key);
    const from = station.dirtyFrom;
    return from === null || from >= until || !isCounted(station)
      ? undefined
      : detectStation(store, station, from, until);
  });
}
