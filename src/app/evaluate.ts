import type { PairedDay } from '../../detectors/incidents/evaluation.js';
import { addErrors } from '../../detectors/incidents/evaluation.js';
import {
  type Alert,
  type Evaluation,
  emptyEvaluation,
  scoreStation,
  sigmaAlerts,
} from '../analytics/detector-evaluation.js';
import { type DayGrid, oneGridPerDate } from '../domain/day-counts.js';
import { dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { VerdictSettings } from '../domain/verdict.js';
import { newMonitor, withOppositeDirection } from '../pipeline/detect-incidents.js';
import type { WriteSession } from '../pipeline/session.js';
import type { CountedStation } from '../store/stations.js';
import type { ReadStore } from '../store/store.js';
import { Failure } from '../util/errors.js';
import type { EVALUATE_OPTIONS } from './options/analysis.js';
import type { Given } from './options/options.js';
import { type StateOptions, settingsIn } from './options/resolved.js';

/** A station with a single year has its first half for history. */
const cutoffOf = ({ cutoff, first }: CountedStation, days: readonly DayGrid[]) =>
  cutoff > first ? cutoff : dayStart(days[days.length >> 1]!.start);

interface EvaluateOptions {
  readonly settings: VerdictSettings;
  readonly from: Minute | undefined;
  readonly seeds: number;
}

/**
 * Plants events in the counts that a session has stored, and scores each detector on them. `userState` gives the
 * holidays and excluded periods.
 */
export async function evaluate(
  session: WriteSession,
  userState: ReadStore,
  { settings, from, seeds }: EvaluateOptions,
): Promise<Evaluation> {
  const { store } = session;
  const evaluation = emptyEvaluation(settings.detectors);
  const stations = store.stations.counted();
  for (const [index, station] of stations.entries()) {
    const stored = oneGridPerDate(store.counts.days(station.key, MIN_TIME, MAX_TIME));
    const { days: recorded, opposite } = withOppositeDirection(store, settings, station.id, stored, MIN_TIME, MAX_TIME);
    const cutoff = from ?? cutoffOf(station, recorded);
    const weather = store.context.weatherAt(station) ?? userState.context.weatherAt(station);
    const key = userState.stations.keyIfKnown(station.id) ?? null;
    const context = { key, station: station.id, opposite, cutoff, weather };
    const detect = (days: readonly PairedDay[]): Alert[] => {
      const monitor = newMonitor(userState, settings, context, days[0]!);
      for (const day of days) {
        monitor.addDay(day, day.opposite);
        if (days === recorded) addErrors(evaluation.errors, monitor.checkpoint.station, cutoff);
      }
      return [
        ...monitor.incidents().filter(({ kind, isHistory }) => kind !== 'missing' && !isHistory),
        ...sigmaAlerts(days, cutoff, settings, userState.periods.excludedAt(key)),
      ];
    };
    const stationSeeds = Array.from({ length: seeds }, (_, seed) => index * seeds + seed);
    scoreStation(evaluation, { recorded, cutoff, seeds: stationSeeds, detect });
    session.logger.progress('evaluating', (index + 1) / stations.length);
    await session.pause();
  }
  return evaluation;
}

/** Evaluates under the user's stored settings, and those that the options give. */
export async function evaluateIngested(
  session: WriteSession,
  userState: ReadStore,
  options: StateOptions & Given<typeof EVALUATE_OPTIONS>,
): Promise<Evaluation> {
  const { from, seeds = 3 } = options;
  const stored = userState.settings.get();
  const holidays = stored.holidays ?? session.store.settings.get().holidays;
  const settings = { ...stored, holidays, ...settingsIn(options) };
  const evaluation = await evaluate(session, userState, { settings, from, seeds });
  if (evaluation.minutes === 0) throw new Failure('no count lies at or after --from; give an earlier date');
  return evaluation;
}
