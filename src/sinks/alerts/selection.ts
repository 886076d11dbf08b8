import { setImmediate } from 'node:timers/promises';
import { KINDS, severitiesFrom } from '../../domain/incident.js';
import { searchStations } from '../../domain/station-search.js';
import type { IncidentEvent } from '../../store/incident-events.js';
import type { IncidentFilter, StoredIncident } from '../../store/incidents.js';
import type { Store } from '../../store/store.js';
import { quoted } from '../../util/text.js';
import type { Route } from './routes.js';

const READ_AT_ONCE = 500;

/** The incidents that a route is for. Its words take in every station that they match, as of now. */
export function filterOf(store: Store, { stations, kinds, severity }: Route): IncidentFilter {
  const all = stations ? store.stations.counted() : [];
  return {
    kinds,
    severities: severitiesFrom(severity),
    stations: stations && [...new Set(stations.flatMap((text) => searchStations(all, text).map(({ key }) => key)))],
  };
}

/** A slip in a filter would else show only as an alert that never came. A user's own detector may add any kind. */
export function doubtsOn(store: Store, { stations = [], kinds = [] }: Route): string[] {
  const all = stations.length > 0 ? store.stations.counted() : [];
  const isKnown = (kind: string) =>
    KINDS.some((own) => own === kind) || store.settings.get().detectorModules.length > 0;
  return [
    ...stations
      .filter((text) => searchStations(all, text).length === 0)
      .map((text) => `no station matches ${quoted(text)} yet`),
    ...kinds
      .filter((kind) => !isKnown(kind))
      .map((kind) => `no incident is of the kind ${quoted(kind)}. They are: ${KINDS.join(', ')}`),
  ];
}

/** Up to `most` of the events after one that a route is to tell, and the last event that was looked at. */
export async function eventsFor(store: Store, route: Route, after: number, max: number) {
  const events: IncidentEvent[] = [];
  let [last, end] = [after, store.incidentEvents.lastId()];
  if (last >= end) return { events, last };
  const { kinds, severities, stations } = filterOf(store, route);
  const keys = stations && new Set(stations);
  // An event holds its incident as it was. It may have waited since, for a digest or a receiver.
  const isSilenced = ({ feedback, isMuted }: StoredIncident) => feedback === 'dismissed' || isMuted;
  const isWanted = ({ change, incident, isLive }: IncidentEvent) =>
    (isLive || route.replays) &&
    (route.closings || change === 'opened' || change === 'worsened') &&
    severities?.includes(incident.severity) &&
    (kinds?.includes(incident.kind) ?? true) &&
    (keys?.has(incident.key) ?? true) &&
    !isSilenced(store.incidents.find(incident.id) ?? incident);

  while (last < end && events.length < max) {
    const next = store.incidentEvents.after(last, READ_AT_ONCE);
    events.push(...next.filter(isWanted).slice(0, max - events.length));
    last = (events.length < max ? next : events).at(-1)?.id ?? end;
    // A replay leaves many events, and the watcher shares this thread.
    await setImmediate();
  }
  return { events, last };
}
