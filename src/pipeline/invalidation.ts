// The one place that decides which verdicts, baselines, checkpoints, common factors, incidents and area links a change makes stale.

import { baselineEnd } from '../domain/cutoff.js';
import { oppositeOf } from '../domain/station.js';
import { DAY, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { findsIncidents, type StateSettings } from '../domain/verdict.js';
import type { WeatherSource } from '../store/context/repository.js';
import type { Author } from '../store/files/types.js';
import { NETWORK_KEY } from '../store/incident-work.js';
import type { NewPeriod } from '../store/periods.js';
import { isCounted, type Station, type StationRange } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { groupedBy, minOf } from '../util/aggregate.js';
import { staleBefore } from './cross-station.js';

/** What has just been changed in the store. `key` is a station's, and `before` is as it was before the change. */
type StateChange =
  | { kind: 'countsAdded'; stations: readonly { before: Station; from: Minute }[] }
  | { kind: 'countsRemoved'; key: number; from: Minute }
  /** Its counts were moved to another time zone. */
  | { kind: 'countsShifted'; key: number }
  /** Which stations have counts between two times. */
  | { kind: 'coverage'; first: Minute; last: Minute }
  /** The latest count of the whole network was removed. */
  | { kind: 'latestCount' }
  | { kind: 'cutoff'; before: StationRange; cutoff: Minute }
  /** The files that hold it to a fixed baseline. */
  | { kind: 'cutoffSteps'; key: number }
  /** What the network shared on these dates, which are in order. */
  | { kind: 'network'; days: readonly Minute[] }
  | { kind: 'place'; key: number }
  /** `only` limits it to some stations, for a preview. */
  | { kind: 'settings'; names: readonly (keyof StateSettings)[]; only?: readonly number[] | undefined }
  /** It was added or removed. */
  | { kind: 'period'; period: NewPeriod }
  /** Sources were added or removed, or one was `edited` from some day on. */
  | { kind: 'weather'; before: readonly WeatherSource[]; edited?: { id: number; from: Minute } | undefined }
  /** What is stored for it, or for the network, does not follow from its counts. */
  | { kind: 'corruption'; key: number };

/** A write session, or a preview's stand-in for one. */
type Session = Pick<Author, 'id' | 'isLive'> & { readonly store: Store };

type ChangeOf<Kind> = Extract<StateChange, { kind: Kind }>;

/** These have no bearing on incidents, whose detectors take most of the time. */
const RULE_SETTINGS: readonly (keyof StateSettings)[] = ['sigma', 'minSamples', 'baseline', 'resample'];

/**
 * Live counts raise alerts for incidents that end up to so long before them, since zeros that may be padding wait that long. At a
 * peer it is measured from its last count. Anything earlier is history that was waiting, or a revision of the past.
 */
const LIVE_REACH = 3 * DAY;

/** Drops what a change has made stale, and leaves the session to detect it again. Call it in the change's transaction. */
export function invalidate(session: Session, change: StateChange): void {
  const { store, id } = session;
  switch (change.kind) {
    case 'countsAdded':
      countsAdded(session, change);
      break;
    case 'countsRemoved':
      store.baselines.invalidate(change.key);
      countsChanged(session, [store.stations.rangeOf(change.key)], change.from);
      chooseBaseline(session, change.key);
      break;
    case 'countsShifted':
      store.baselines.invalidate(change.key);
      store.feeds.remove(change.key);
      store.stations.markDirty(change.key, MIN_TIME, id);
      chooseBaseline(session, change.key);
      markIncidents(session, [change.key, NETWORK_KEY], MIN_TIME);
      break;
    case 'coverage':
      store.incidents.markUnlinked(change.first, change.last);
      break;
    case 'latestCount': {
      // An incident is closed once other stations have counted on for a week, so some may now be open again.
      const closedBefore = staleBefore(store, MAX_TIME);
      for (const { key, last, incidents } of store.stations.counted())
        if (incidents > 0 && last >= closedBefore) markIncidents(session, [key], last);
      break;
    }
    case 'cutoff': {
      const { before, cutoff } = change;
      if (before.last === null) break;
      store.baselines.invalidate(before.key);
      const from = Math.min(before.cutoff ?? cutoff, cutoff);
      store.stations.markDirty(before.key, from, id);
      markIncidents(session, [before.key], from);
      chooseBaseline(session, before.key);
      break;
    }
    case 'network': {
      const [first, last] = [change.days[0], change.days.at(-1)];
      if (first !== undefined && last !== undefined)
        store.incidentWork.markCounting(first, last + DAY, id, session.isLive ? LIVE_REACH : null);
      break;
    }
    case 'cutoffSteps':
      chooseBaseline(session, change.key);
      break;
    case 'place':
      placeChanged(session, change.key);
      break;
    case 'settings':
      settingsChanged(session, change);
      break;
    case 'period':
      periodChanged(session, change.period);
      break;
    case 'weather':
      weatherChanged(session, change);
      break;
    case 'corruption':
      discardDerived(session, change.key);
  }
}

/** Runs `change`, which accepts or forgets files. Some files switch a region's holidays on, which is a setting. */
export function followingHolidays(session: Session, change: () => void): void {
  const { settings } = session.store;
  const { holidays } = settings.get();
  change();
  settings.clearCache();
  if (settings.get().holidays !== holidays) invalidate(session, { kind: 'settings', names: ['holidays'] });
}

/** A year of history reaches 52 weeks back, and has counts in half as many. So a stray row or an old short count makes none. */
const YEAR_WEEKS = 52;

/** A baseline grows where there is under a year of history, unless the user or a replay has fixed it. */
function chooseBaseline({ store, id }: Session, key: number): void {
  const { first, cutoff, growing, fixed } = store.stations.baselineFacts(key);
  if (first === null || cutoff === null) return;
  const hasYear = () =>
    cutoff - first >= YEAR_WEEKS * 7 * DAY && store.counts.hasWeeksBefore(key, cutoff, YEAR_WEEKS / 2);
  const isGrowing = !fixed && store.settings.get().baseline === 'growing' && !hasYear();
  if (isGrowing === Boolean(growing)) return;
  store.stations.setGrowing(key, isGrowing);
  store.baselines.invalidate(key);
  store.stations.markDirty(key, cutoff, id);
}

/** For any cause but counts. A monitor that waits in memory can tell only whether its counts have changed. */
function markIncidents({ store, id }: Session, keys: readonly number[], from: Minute): void {
  for (const key of keys) store.incidentWork.monitors.delete(key);
  if (findsIncidents(store.settings.get())) store.incidentWork.markDirty(keys, from, id);
}

/** Withdraws all of a station's incidents, and removes what else their detectors left. */
export function dropMonitoring(store: Store, station: Station): void {
  store.incidentWork.removeCheckpoints(station.key);
  store.incidentWork.markClean([station.key], null);
  store.feeds.remove(station.key);
  store.context.setWeatherEffects(station.key, null);
  store.events.publishIncidents(store.incidents.replace(station, [], MIN_TIME, MAX_TIME), false);
}

function countsAdded(session: Session, { stations }: ChangeOf<'countsAdded'>): void {
  for (const [from, alike] of groupedBy(stations, ({ from }) => from))
    countsChanged(
      session,
      alike.map(({ before }) => before),
      from,
    );
  for (const { before, from } of stations) {
    const { key, cutoff, last, isGrowing } = before;
    if (cutoff === null) continue;
    // No baseline reaches past that of the station's latest count, so a live feed invalidates none.
    if (last !== null && from < baselineEnd({ cutoff, isGrowing }, last)) session.store.baselines.invalidate(key);
    if (last === null || from < cutoff) chooseBaseline(session, key);
  }
}

/** The swap detector compares a station with its opposite direction, so that is stale too. */
function countsChanged(
  { store, id, isLive }: Session,
  changed: readonly Pick<Station, 'key' | 'id'>[],
  from: Minute,
): void {
  const { stations, incidentWork } = store;
  const settings = store.settings.get();
  const keys = changed.map(({ key }) => key);
  stations.markChanged(keys, from, id);
  if (!findsIncidents(settings)) return;
  const liveFrom = isLive ? from - LIVE_REACH : MAX_TIME;
  incidentWork.markDirty([...keys, NETWORK_KEY], from, id, liveFrom);
  if (!settings.detectors.includes('swap')) return;
  const marked = new Set(changed.map((station) => station.id));
  const opposites = [...marked].flatMap((own) => oppositeOf(own) ?? []).filter((other) => !marked.has(other));
  const others = opposites.flatMap((other) => stations.keyIfKnown(other) ?? []);
  if (others.length > 0) incidentWork.markDirty(others, from, id, liveFrom, from);
}

/** A station that has moved has other neighbours, and other weather. */
function placeChanged(session: Session, key: number): void {
  const { store } = session;
  const station = store.stations.get(key);
  if (!isCounted(station)) return;
  store.incidents.markUnlinked(station.first, station.last);
  if (store.context.weatherSources().length === 0) return;
  store.incidentWork.removeCheckpoints(key);
  markIncidents(session, [key], station.last);
}

function settingsChanged(session: Session, { names, only }: ChangeOf<'settings'>): void {
  if (names.length === 0) return;
  const { store, id } = session;
  if (names.includes('baseline') && store.settings.get().baseline === 'growing') store.stations.unfixBaselines();
  const hasIncidents = findsIncidents(store.settings.get());
  const isRuleAlone = names.every((name) => RULE_SETTINGS.includes(name));
  if (!isRuleAlone) store.incidentWork.markDirty([NETWORK_KEY], MIN_TIME, id);
  for (const station of store.stations.counted()) {
    if (only && !only.includes(station.key)) continue;
    if (names.includes('resample')) store.baselines.invalidate(station.key);
    if (names.includes('baseline')) chooseBaseline(session, station.key);
    store.stations.markDirty(station.key, station.cutoff, id);
    if (!hasIncidents) dropMonitoring(store, station);
    else if (!isRuleAlone) markIncidents(session, [station.key], MIN_TIME);
  }
}

/** A mute changes only what is shown. An exclusion changes what is normal from its start on. */
function periodChanged(session: Session, { kind, key, since, realTraffic }: NewPeriod): void {
  const { store, id } = session;
  if (kind === 'mute') return;
  for (const station of key === null ? store.stations.counted() : [{ key }]) {
    if (!realTraffic) store.baselines.invalidate(station.key);
    store.stations.markDirty(station.key, since, id);
    markIncidents(session, [station.key, NETWORK_KEY], since);
  }
}

function weatherChanged(session: Session, { before, edited }: ChangeOf<'weather'>): void {
  const { store } = session;
  const after = store.context.weatherSources();
  if (before.length + after.length === 0) return;
  for (const station of store.stations.counted()) {
    const had = store.context.weatherSourcesFor(station, before);
    const has = store.context.weatherSourcesFor(station, after);
    const changedFrom = (source: WeatherSource) => {
      if (![had, has].every((sources) => sources.some((other) => other.id === source.id))) return source.first;
      return source.id === edited?.id ? edited.from : MAX_TIME;
    };
    const since = minOf([...had, ...has].map(changedFrom));
    if (since <= station.last) markIncidents(session, [station.key], Math.max(since, station.first));
  }
}

function discardDerived(session: Session, key: number): void {
  const { store, id } = session;
  if (key === NETWORK_KEY) {
    markIncidents(session, [key], MIN_TIME);
    return;
  }
  store.baselines.invalidate(key);
  store.verdicts.removeAll(key);
  store.verdicts.dropUnreadableAnomalies(key);
  store.stations.clearTotals(key);
  const station = store.stations.get(key);
  if (!findsIncidents(store.settings.get())) dropMonitoring(store, station);
  store.incidents.recount(key);
  if (isCounted(station)) store.incidents.markUnlinked(station.first, station.last);
  store.stations.markDirty(key, MIN_TIME, id);
  markIncidents(session, [key], MIN_TIME);
}
