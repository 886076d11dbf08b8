import { MAX_TIME } from '../../domain/time.js';
import { commit } from '../../pipeline/detect.js';
import { ingestArrivals } from '../../pipeline/ingest.js';
import type { WriteSession } from '../../pipeline/session.js';
import { isCounted } from '../../store/stations.js';
import { configHashOf, policyOf } from '../policy.js';
import { detectionOf, type Results } from '../results.js';

/**
 * Stores a worker's results, but for the stations that already have these or later ones. Call it inside a transaction.
 * Returns how many counts they carried.
 *
 * The counts go in as they did at the worker. Its findings are used only where this state would have found the same; any
 * other station stays dirty, and is detected here. So the state is an ordinary one, whatever people do to it meanwhile.
 */
export function applyResults(session: WriteSession, { sequence, isLive, premise, stations }: Results): number {
  const { store } = session;
  const fresh = stations.filter(({ id }) => store.cluster.collectedUpTo(id) < sequence);
  session.isLive = isLive;
  const counts = ingestArrivals(
    session,
    fresh.flatMap(({ arrivals }) => arrivals),
  );
  const isInSync = premise === configHashOf(policyOf(store));
  // Workers know no weather.
  const weather = store.context.weatherSources();
  const detections = fresh.flatMap(({ id, findings }) => {
    const station = store.stations.byId(id);
    if (!station || !isCounted(station)) return [];
    store.cluster.recordCollected(station.key, sequence);
    if (weather.length > 0 && store.context.weatherSourcesFor(station, weather).length > 0) return [];
    return isInSync && findings && findings.from <= (station.dirtyFrom ?? MAX_TIME)
      ? detectionOf(station, findings)
      : [];
  });
  commit(store, detections, 'by station');
  return counts;
}
