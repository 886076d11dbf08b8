import { isDeepStrictEqual } from 'node:util';
import type { Incident } from '../domain/incident.js';
import { MAX_TIME, MIN_TIME } from '../domain/time.js';
import { countsOf, findsIncidents, tallyOf, VERDICT_CODES } from '../domain/verdict.js';
import { linkAreaEvents, recomputeSilences, staleBefore, unsupportedSilences } from '../pipeline/cross-station.js';
import { detectAndPublish, detectStation } from '../pipeline/detect.js';
import { detectDirtyIncidents } from '../pipeline/detect-incidents.js';
import { detectIncidents, type IncidentResult } from '../pipeline/find-incidents.js';
import { dropMonitoring, invalidate } from '../pipeline/invalidation.js';
import { networkReader } from '../pipeline/network.js';
import type { WriteSession } from '../pipeline/session.js';
import { NETWORK_KEY } from '../store/incident-work.js';
import type { StoredIncident } from '../store/incidents/types.js';
import { isListed, isSilence } from '../store/incidents/types.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import type { ReadStore, Store } from '../store/store.js';
import { sumBy } from '../util/aggregate.js';

type Comparable = Omit<Incident, 'isOpen' | 'isHistory'> & Pick<StoredIncident, 'status'>;

const signatures = (incidents: readonly Comparable[]) =>
  incidents
    .map(({ kind, openedAt, start, end, status, severity, summary }) =>
      [openedAt, kind, start, end, status, severity, summary].join(' '),
    )
    .sort();

function incidentsMatch(store: ReadStore, station: CountedStation, monitoring: IncidentResult | undefined): boolean {
  const all = store.incidents.list({ stations: [station.key], all: true });
  if (all.filter(({ status }) => isListed(status)).length !== station.incidents) return false;
  const closedBefore = staleBefore(store, MAX_TIME);
  const found = (monitoring?.incidents ?? []).map(
    (incident): Comparable => ({
      ...incident,
      status: incident.isHistory ? 'history' : incident.isOpen && incident.end >= closedBefore ? 'open' : 'closed',
    }),
  );
  const stored = store.incidents
    .foundAt(station.key)
    .filter((incident) => incident.status !== 'withdrawn' && !isSilence(incident, monitoring?.feed?.until));
  return isDeepStrictEqual(signatures(stored), signatures(found));
}

/** Repairs the incidents that depend on other stations, or whose own station has no counts. */
function repairAcrossStations(session: WriteSession) {
  const { store } = session;
  const stations = store.write(() => {
    const empty = store.stations.uncountedWithIncidents();
    for (const station of empty) dropMonitoring(store, station);
    const silent = unsupportedSilences(store);
    recomputeSilences(store, silent);
    return [...empty.map(({ id }) => id), ...silent.map(({ station }) => station)];
  });
  linkAreaEvents(store);
  const links = new Map(store.incidents.areaLinks().map(({ id, areaEvent }) => [id, areaEvent]));
  store.write(() => invalidate(session, { kind: 'coverage', first: MIN_TIME, last: MAX_TIME }));
  linkAreaEvents(store);
  const relinked = store.incidents
    .areaLinks()
    .filter(({ id, areaEvent }) => links.has(id) && links.get(id) !== areaEvent);
  const relinkedStations = [...new Set(relinked.map(({ station }) => station))];
  return [
    ...stations.map((station) => ({ station, fault: 'its incidents' })),
    ...relinkedStations.map((station) => ({ station, fault: 'its area-wide events' })),
  ];
}

/** What at a station does not follow from its counts, if anything. */
function faultAt(store: Store, station: CountedStation, network: ReturnType<typeof networkReader>): string | undefined {
  const { key } = station;
  if (station.first !== store.counts.firstCountFrom(key, MIN_TIME) || station.last !== store.counts.lastCount(key))
    return 'its first or last count';
  if (!store.baselines.areValid(key)) return 'a baseline';
  // Another session has yet to run the detectors on it.
  if (station.dirtyFrom !== null || store.incidentWork.dirty(key)) return undefined;
  const { days, anomalies } = detectStation(store, station, MIN_TIME, MAX_TIME);
  const byCode: number[] = Array(VERDICT_CODES).fill(0);
  for (const { verdicts } of days) for (const code of verdicts) byCode[code]!++;
  const volume = sumBy(days, (day) => day.volume);
  if (volume !== station.volume || !isDeepStrictEqual(tallyOf(byCode), station.tally)) return 'its totals';
  if (!store.verdicts.matches(key, days)) return 'its verdicts';
  if (!store.verdicts.anomaliesMatch(key, anomalies)) return 'its anomalies';
  const monitoring = findsIncidents(store.settings.get())
    ? detectIncidents(store, station, MIN_TIME, MAX_TIME, network)
    : undefined;
  return incidentsMatch(store, station, monitoring) ? undefined : 'its incidents';
}

/** Recomputes all that is derived from the counts, and repairs what differs. The database file must be intact. */
export async function checkAndRepair(session: WriteSession) {
  const { store } = session;
  const keys = store.stations.counted().map(({ key }) => key);
  const mended: { station: string; fault: string }[] = [];
  store.write(() => invalidate(session, { kind: 'corruption', key: NETWORK_KEY }));
  await detectDirtyIncidents(session);
  let [version, network] = [store.dataVersion(), networkReader(store)];
  for (const [done, key] of keys.entries()) {
    session.logger.progress('recomputing', done / keys.length);
    const found = store.read(() => {
      if (version !== store.dataVersion()) [version, network] = [store.dataVersion(), networkReader(store)];
      const station = store.stations.get(key);
      const fault = isCounted(station) ? faultAt(store, station, network) : undefined;
      return fault && { station: station.id, fault };
    });
    if (found) {
      mended.push(found);
      store.write(() => {
        const [first, last] = [store.counts.firstCountFrom(key, MIN_TIME), store.counts.lastCount(key)];
        store.stations.setRange(key, first ?? MIN_TIME, last ?? MIN_TIME);
        invalidate(session, { kind: 'corruption', key });
      });
    }
    await session.pause();
  }
  await detectAndPublish(session);
  mended.push(...repairAcrossStations(session));
  await detectAndPublish(session);
  const counts = sumBy(store.stations.counted(), ({ tally }) => countsOf(tally));
  return { stations: keys.length, counts, baselines: store.baselines.count(), mended };
}
