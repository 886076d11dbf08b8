import {
  addErrors,
  type ExpectationErrors,
  type PairedDay,
  plant,
  type SyntheticEvent,
  TRIALS,
} from '../../detectors/incidents/evaluation.js';
import { sigma } from '../../detectors/sigma.js';
import { Baseline, withoutPeriods } from '../domain/baseline.js';
import { BLANK, between, cellStart, countsIn, type DayGrid, oneGridADate } from '../domain/day-counts.js';
import type { Period } from '../domain/incident.js';
import { isSummed, resampled, resampledBefore } from '../domain/resample.js';
import { dayStart, MAX_TIME, MIN_TIME, type Minute, timeOfDay } from '../domain/time.js';
import type { Anomaly, VerdictSettings } from '../domain/verdict.js';
import { seeded } from '../ml/random.js';
import { newMonitor, withOppositeDirection } from '../pipeline/detect-incidents.js';
import type { WriteSession } from '../pipeline/session.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';

/** An incident, or an anomaly of the bare rule. */
interface Alert {
  readonly kind: string;
  readonly start: Minute;
  readonly end: Minute;
  readonly openedAt: Minute;
}

export interface DetectorScore {
  /** `incidents` is all but `sigma` together. */
  readonly detector: string;
  /** In the counts as recorded: how many, and the minutes of counts that lie inside them. */
  alerts: number;
  covered: number;
  /** For each kind of planted event, those during which it opened an alert that the recorded counts lack. */
  readonly caught: Map<string, number>;
}

export interface Evaluation {
  stations: number;
  /** Those of the judged counts. */
  minutes: number;
  readonly planted: Map<string, number>;
  readonly errors: ExpectationErrors;
  readonly scores: readonly DetectorScore[];
}

const add = (counts: Map<string, number>, name: string) => counts.set(name, (counts.get(name) ?? 0) + 1);

function anomalies(
  days: readonly PairedDay[],
  cutoff: Minute,
  settings: VerdictSettings,
  excluded: readonly Period[],
): Alert[] {
  const history = withoutPeriods(days, excluded);
  const baselines = new Map<string, Baseline>();
  const baseline = ({ start, minutes }: DayGrid, until: Minute) => {
    const key = `${timeOfDay(start)} ${minutes} ${until}`;
    if (baselines.has(key)) return baselines.get(key)!;
    const made = new Baseline(minutes);
    for (const day of resampledBefore(history, settings.resample, until))
      if (day.minutes === minutes && timeOfDay(day.start) === timeOfDay(start)) made.learn(day, until);
    return baselines.set(key, made).get(key)!;
  };
  const judge = sigma.start({ first: days[0]!.start, cutoff, baseline }, settings);
  return resampled(days, settings.resample).flatMap((day) => {
    const found: Anomaly[] = [];
    judge(day, { verdicts: new Uint8Array(day.volumes.length), anomalies: found });
    // A sum is judged when its last count arrives.
    const wait = isSummed(day) ? day.minutes - day.parts[0]!.minutes : 0;
    return found.map(({ start }) => ({ kind: 'sigma', start, end: start + wait, openedAt: start + wait }));
  });
}

function minutesInside(days: readonly PairedDay[], alerts: readonly Alert[]): number {
  const ordered = alerts.toSorted((a, b) => a.start - b.start);
  let [next, reach, minutes] = [0, MIN_TIME, 0];
  for (const day of days)
    day.volumes.forEach((volume, cell) => {
      const time = cellStart(day, cell);
      while (next < ordered.length && ordered[next]!.start <= time) reach = Math.max(reach, ordered[next++]!.end);
      if (volume !== BLANK && time <= reach) minutes += day.minutes;
    });
  return minutes;
}

/** A station with a single year has its first half for history. */
const cutoffOf = ({ cutoff, first }: CountedStation, days: readonly DayGrid[]) =>
  cutoff > first ? cutoff : dayStart(days[days.length >> 1]!.start);

interface EvaluateOptions {
  readonly settings: VerdictSettings;
  readonly from: Minute | undefined;
  readonly seeds: number;
}

/**
 * Plants events in the counts that a run has stored, and scores each detector on them. `known` is the user's own
 * state, from which come holidays and excluded periods.
 */
export async function evaluate(
  session: WriteSession,
  known: Store,
  { settings, from, seeds }: EvaluateOptions,
): Promise<Evaluation> {
  const scores = new Map<string, DetectorScore>();
  const scoreOf = (detector: string) =>
    scores.get(detector) ?? scores.set(detector, { detector, alerts: 0, covered: 0, caught: new Map() }).get(detector)!;
  const namesOf = ({ kind }: Alert) => (kind === 'sigma' ? [kind] : ['incidents', kind]);
  for (const name of ['incidents', ...settings.detectors.filter((own) => own !== 'missing')]) scoreOf(name);
  const totals = { stations: 0, minutes: 0, planted: new Map<string, number>(), errors: { counts: 0, absolute: 0 } };

  const stations = session.store.stations.counted();
  for (const [done, station] of stations.entries()) {
    const own = oneGridADate(session.store.blocks.days(station.key, MIN_TIME, MAX_TIME));
    const { days: recorded, opposite } = withOppositeDirection(
      session.store,
      settings,
      station.id,
      own,
      MIN_TIME,
      MAX_TIME,
    );
    const cutoff = from ?? cutoffOf(station, recorded);
    const judged = between(recorded, cutoff, MAX_TIME) as PairedDay[];
    if (judged.length === 0) continue;
    const weather = session.store.weather.at(station) ?? known.weather.at(station);
    const who = { key: known.stations.keyIfKnown(station.id) ?? null, station: station.id, opposite, cutoff, weather };
    const alertsIn = (days: readonly PairedDay[]): Alert[] => {
      const monitor = newMonitor(known, settings, who, days[0]!);
      for (const day of days) {
        monitor.addDay(day, day.opposite);
        if (days === recorded) addErrors(totals.errors, monitor.checkpoint.station, cutoff);
      }
      return [
        ...monitor.incidents().filter(({ kind, isHistory }) => kind !== 'missing' && !isHistory),
        ...anomalies(days, cutoff, settings, known.periods.excludedAt(who.key)),
      ];
    };

    const anyway = alertsIn(recorded);
    totals.stations++;
    totals.minutes += judged.reduce((sum, day) => sum + countsIn(day) * day.minutes, 0);
    for (const name of new Set(anyway.flatMap(namesOf))) {
      const alerts = anyway.filter((alert) => namesOf(alert).includes(name));
      scoreOf(name).alerts += alerts.length;
      scoreOf(name).covered += minutesInside(judged, alerts);
    }
    const opening = ({ kind, openedAt }: Alert) => `${kind === 'sigma'} ${openedAt}`;
    const old = new Set(anyway.map(opening));
    const credit = ({ kind, start, until }: SyntheticEvent, fresh: readonly Alert[]) => {
      add(totals.planted, kind.name);
      const during = fresh.filter(({ openedAt }) => openedAt >= start && openedAt < until);
      for (const name of new Set(during.flatMap(namesOf))) add(scoreOf(name).caught, kind.name);
    };
    for (let seed = 0; seed < seeds; seed++)
      for (const [number, trial] of TRIALS.entries()) {
        const { days, planted } = plant(
          recorded,
          cutoff,
          trial,
          seeded((done * seeds + seed) * TRIALS.length + number),
        );
        const fresh = planted.length === 0 ? [] : alertsIn(days).filter((alert) => !old.has(opening(alert)));
        for (const event of planted) credit(event, fresh);
      }
    session.logger.progress('evaluating', (done + 1) / stations.length);
    await session.pause();
  }
  return { ...totals, scores: [...scores.values()] };
}
