import { dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { NewEvents } from '../store/events.js';
import type { Changed } from '../store/incident-changes.js';
import type { Station } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { overBefore } from './cross-station/left-open.js';
import type { DetectionResult } from './detect.js';

/** The order in which events are told. */
type Telling = 'by station' | 'by time';

/** Interleaves some lists of events by time. */
const byTime = (lists: readonly NewEvents[]): NewEvents[] =>
  lists
    .flatMap((list) => list.anomalies.map((anomaly) => ({ ...list, anomalies: [anomaly] })))
    .sort((a, b) => a.anomalies[0]!.start - b.anomalies[0]!.start);

function storeVerdicts(store: Store, { station, from, until, sigma, days, anomalies }: DetectionResult): NewEvents[] {
  const { key } = station;
  const { raised, cleared } = store.anomalies.replace(key, from, until, anomalies);
  const change = store.verdicts.replace(key, from, until, days);
  store.stations.recordDetection(station, change, until > station.last ? null : dayStart(until));
  const lists: NewEvents[] = [
    { kind: 'cleared', station: key, anomalies: cleared, sigma },
    { kind: 'anomaly', station: key, anomalies: raised, sigma },
  ];
  return cleared.length > 0 && raised.length > 0 ? byTime(lists) : lists;
}

/** Withdraws all of a station's incidents, and removes what else their detectors left. */
export function dropMonitoring(store: Store, station: Station): void {
  store.checkpoints.remove(station.key);
  store.feeds.remove(station.key);
  store.weather.setEffects(station.key, null);
  store.incidentEvents.publish(store.incidentChanges.replace(station, [], MIN_TIME, MAX_TIME), false);
}

function storeIncidents(store: Store, { station, until, monitoring }: DetectionResult, over: () => Minute): Changed[] {
  if (!monitoring) return [];
  const incidents = monitoring.incidents.map((own) =>
    own.isOpen && own.end < over() ? { ...own, isOpen: false } : own,
  );
  const { from, checkpoint, feed } = monitoring;
  const { key, dirtyLive } = station;
  if (checkpoint === undefined) store.checkpoints.remove(key);
  else if (checkpoint !== 'kept') store.checkpoints.put(key, checkpoint);
  store.weather.setEffects(key, monitoring.weatherEffects);
  if (feed) store.feeds.hear(key, feed, dirtyLive ? Date.now() : null);
  else store.feeds.remove(key);
  // The detectors know nothing of a silence after the last count, so one that is open there stays.
  return store.incidentChanges.replace(station, incidents, from, until, feed?.until);
}

/**
 * Stores verdicts, baselines, incidents and events together. Returns the stations that another process changed after they
 * were judged: nothing is stored for those, and they must be judged again.
 */
export function commit(store: Store, judgements: readonly DetectionResult[], telling: Telling): number[] {
  return store.write(() => {
    const current = judgements.filter(({ station }) => store.stations.revisionOf(station.key) === station.revision);
    const isCurrent = new Set(current);
    const events = current.flatMap((judgement) => storeVerdicts(store, judgement));
    store.events.append(telling === 'by time' ? byTime(events) : events);
    let over: Minute | undefined;
    const changes = current.flatMap((judgement) =>
      storeIncidents(store, judgement, () => (over ??= overBefore(store, judgement.until))).map((change) => ({
        change,
        isLive: judgement.station.dirtyLive === 1,
      })),
    );
    if (telling === 'by time') changes.sort((a, b) => a.change.end - b.change.end);
    for (const { change, isLive } of changes) store.incidentEvents.publish([change], isLive);
    store.baselines.save();
    store.calendar.save();
    return judgements.filter((judgement) => !isCurrent.has(judgement)).map(({ station }) => station.key);
  });
}
