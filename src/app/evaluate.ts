import { areaEvents, eventDay, type LocatedIncident } from '../../detectors/incidents/area-events.js';
import { addErrors, type ExpectationErrors, type Series } from '../../detectors/incidents/evaluation.js';
import { strictnessOf } from '../../detectors/incidents/monitor.js';
import { MIN_SITES } from '../../detectors/network/common-factor.js';
import type { NetworkDay } from '../../detectors/network/network-day.js';
import { addNetworkDay, type NetworkSource, newPanel } from '../../detectors/network/panel.js';
import {
  type Alert,
  type RealEvent,
  type Scores,
  scoreDetectors,
  sigmaAlerts,
} from '../analytics/detector-evaluation.js';
import { between, type DayCounts, type DayGrid, gridKey, oneGridPerDate } from '../domain/day-counts.js';
import { AREA_WIDE } from '../domain/incident.js';
import { withoutPadding } from '../domain/padding.js';
import { oppositeOf } from '../domain/station.js';
import { lastBeforeStrays } from '../domain/strays.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { VerdictSettings } from '../domain/verdict.js';
import { readRealEvents } from '../enrichment/real-events.js';
import { InputError } from '../formats/errors.js';
import { InputFile } from '../formats/input-file.js';
import { breakdownReader, newMonitor } from '../pipeline/find-incidents.js';
import type { WriteSession } from '../pipeline/session.js';
import { incidentId } from '../store/incidents/id.js';
import type { CountedStation } from '../store/stations.js';
import type { ReadStore } from '../store/store.js';
import { groupedBy } from '../util/aggregate.js';
import { Failure } from '../util/errors.js';
import type { EVALUATE_OPTIONS } from './options/analysis.js';
import type { Given } from './options/options.js';
import { type StateOptions, settingsIn } from './options/resolved.js';

/** A station with a single year has its first half for history. */
const cutoffOf = ({ cutoff, first }: CountedStation, days: readonly DayGrid[]) =>
  cutoff > first ? cutoff : dayStart(days[days.length >> 1]!.start);

export interface Evaluation extends Scores {
  readonly errors: ExpectationErrors;
}

/** All that detection reads of a station apart from its volumes. The user's state may know more of it than its files say. */
function contextOf(store: ReadStore, userState: ReadStore, station: CountedStation) {
  const known = userState.stations.byId(station.id);
  const { site, lon, lat } = known?.listed ? known : station;
  return {
    place: { key: station.key, site, lon, lat },
    userKey: known?.key ?? null,
    weather: store.context.weatherAt({ lon, lat }) ?? userState.context.weatherAt({ lon, lat }),
    breakdownsOn: breakdownReader(store, station.key, MIN_TIME, MAX_TIME),
  };
}

/** Does in memory what the pipeline does in a state: the common factor, then each station's incidents, then area-wide events. */
class Detection {
  private readonly contexts: ReadonlyMap<string, ReturnType<typeof contextOf>>;

  constructor(
    private readonly session: WriteSession,
    private readonly userState: ReadStore,
    private readonly settings: VerdictSettings,
  ) {
    const { store } = session;
    this.contexts = new Map(
      store.stations.counted().map((station) => [station.id, contextOf(store, userState, station)]),
    );
  }

  private async commonFactor(dates: ReadonlyMap<Minute, ReadonlyMap<string, DayCounts>>) {
    const { userState, settings, contexts } = this;
    const excluded = new Map([...contexts].map(([id, { userKey }]) => [id, userState.periods.atypicalAt(userKey)]));
    const source: NetworkSource = {
      strictness: strictnessOf(settings.sensitivity),
      isHoliday: userState.context.holidays(settings),
      countingOn: (date) => [...(dates.get(date)?.keys() ?? [])],
      countsOf: (id, date) => dates.get(date)?.get(id),
      excludedAt: (id) => excluded.get(id)!,
    };
    const [panel, days] = [newPanel(), new Map<Minute, NetworkDay | undefined>()];
    for (const date of contexts.size < MIN_SITES ? [] : [...dates.keys()].sort((a, b) => a - b)) {
      days.set(date, addNetworkDay(panel, source, date));
      await this.session.pause();
    }
    return days;
  }

  /** `errors` is given how far the counts lay from what was expected. */
  async alerts(network: readonly Series[], errors?: ExpectationErrors): Promise<Alert[]> {
    const { userState, settings, contexts } = this;
    const dates = new Map<Minute, Map<string, DayCounts>>();
    for (const { id, days } of network)
      for (const day of days)
        dates.set(dayStart(day.start), (dates.get(dayStart(day.start)) ?? new Map()).set(id, day));
    const shared = await this.commonFactor(dates);
    const incidents: (LocatedIncident & Alert)[] = [];
    const anomalies: Alert[][] = [];
    for (const series of network) {
      const { id: station, cutoff, days } = series;
      const { place, userKey: key, weather, breakdownsOn } = contexts.get(station)!;
      const opposite = settings.detectors.includes('swap') ? oppositeOf(station) : undefined;
      const monitor = newMonitor(userState, settings, { key, station, opposite, cutoff, weather }, days[0]!);
      const last = lastBeforeStrays((count) => days.slice(-count))?.start;
      for (const day of withoutPadding(last === undefined ? days : between(days, MIN_TIME, last + 1))) {
        const date = dayStart(day.start);
        const other = opposite === undefined ? undefined : dates.get(date)!.get(opposite);
        monitor.addDay(
          day,
          other && gridKey(other) === gridKey(day) ? other.volumes : undefined,
          shared.get(date),
          breakdownsOn(day),
        );
        if (errors) addErrors(errors, monitor.station, cutoff);
      }
      for (const incident of monitor.incidents())
        if (incident.kind !== 'missing' && !incident.isHistory)
          incidents.push({ ...incident, ...place, station, id: incidentId(station, incident) });
      anomalies.push(sigmaAlerts(series, settings, userState.periods.excludedAt(key)));
      await this.session.pause();
    }
    const countingOn = (day: Minute) => [day, day + DAY].flatMap((date) => [...(dates.get(date)?.keys() ?? [])]);
    return [...this.linked(incidents, countingOn), ...anomalies.flat()];
  }

  /** The incidents, and the area-wide events that stand for some of them. */
  private linked(incidents: (LocatedIncident & Alert)[], countingOn: (day: Minute) => readonly string[]): Alert[] {
    const ids = new Map(incidents.map(({ key, station }) => [key, station]));
    const ordered = incidents.sort((a, b) => a.start - b.start || (a.id < b.id ? -1 : 1));
    const events = [...groupedBy(ordered, ({ start }) => eventDay(start))].flatMap(([day, some]) =>
      areaEvents(some, () => countingOn(day).map((id) => this.contexts.get(id)!.place)),
    );
    const folded = new Set(events.flatMap((event) => event.incidents));
    return [
      ...ordered.map((incident) => ({ ...incident, isFolded: folded.has(incident.id) })),
      ...events.map((event) => ({
        ...event,
        station: AREA_WIDE,
        stations: event.stations.map((key) => ids.get(key)!),
      })),
    ];
  }
}

interface EvaluateOptions {
  readonly settings: VerdictSettings;
  readonly from: Minute | undefined;
  readonly seeds: number;
  readonly realEvents?: readonly RealEvent[];
}

/** No event is planted for these, and all but the first need classes or speeds. */
const UNPLANTED = ['missing', 'slowdown', 'misclassified'];

/**
 * Plants events in the counts that a session has stored, and scores each detector on them. `userState` gives the
 * holidays and excluded periods.
 */
export async function evaluate(
  session: WriteSession,
  userState: ReadStore,
  { settings, from, seeds, realEvents = [] }: EvaluateOptions,
): Promise<Evaluation> {
  const { store, logger } = session;
  const recorded = store.stations.counted().map((station) => {
    const days = oneGridPerDate(store.counts.days(station.key, MIN_TIME, MAX_TIME));
    return { id: station.id, cutoff: from ?? cutoffOf(station, days), days };
  });
  const [detection, errors] = [new Detection(session, userState, settings), { counts: 0, absolute: 0 }];
  const scores = await scoreDetectors({
    recorded,
    detectors: settings.detectors.filter((name) => !UNPLANTED.includes(name)),
    seeds,
    realEvents,
    detect: (network) => detection.alerts(network, network === recorded ? errors : undefined),
    onProgress: (share) => logger.progress('evaluating', share),
  });
  return { ...scores, errors };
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
  const path = options.realEvents;
  const realEvents =
    path === undefined
      ? []
      : await InputFile.use(path, ({ content }) => readRealEvents(content, session.store, options)).catch((error) =>
          Promise.reject(error instanceof InputError ? new Failure(`${path}: ${error.message}`) : error),
        );
  const evaluation = await evaluate(session, userState, { settings, from, seeds, realEvents });
  if (evaluation.minutes === 0) throw new Failure('no count lies at or after --from; give an earlier date');
  return evaluation;
}
