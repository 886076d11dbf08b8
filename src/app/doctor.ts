import { isDeepStrictEqual } from 'node:util';
import type { Incident } from '../domain/incident.js';
import { countsOf, tallyOf } from '../domain/tally.js';
import { MAX_TIME, MIN_TIME } from '../domain/time.js';
import { findsIncidents, VERDICT_CODES } from '../domain/verdict.js';
import { linkAreaEvents, recomputeSilences, staleBefore, unsupportedSilences } from '../pipeline/cross-station.js';
import { detectAndPublish, detectStation, dropMonitoring } from '../pipeline/detect.js';
import type { IncidentResult } from '../pipeline/detect-incidents.js';
import type { WriteSession } from '../pipeline/session.js';
import { isListed, isSilence } from '../store/incident-changes.js';
import type { StoredIncident } from '../store/incidents.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import type { Store } from '../store/store.js';

interface Diagnosis {
  readonly stations: number;
  readonly counts: number;
  readonly baselines: number;
  /** What did not follow from the counts, and has been made again from them. */
  readonly mended: readonly { readonly station: string; readonly fault: string }[];
}

type Outlined = Omit<Incident, 'isOpen' | 'isHistory'> & Pick<StoredIncident, 'status'>;

const outline = (incidents: readonly Outlined[]) =>
  incidents
    .map(({ kind, openedAt, start, end, status, severity, summary }) =>
      [openedAt, kind, start, end, status, severity, summary].join(' '),
    )
    .sort();

function holdsIncidents(store: Store, station: CountedStation, monitoring: IncidentResult | undefined): boolean {
  const all = store.incidents.list({ stations: [station.key], all: true });
  if (all.filter(({ status }) => isListed(status)).length !== station.incidents) return false;
  const over = staleBefore(store, MAX_TIME);
  const found = (monitoring?.incidents ?? []).map(
    (own): Outlined => ({
      ...own,
      status: own.isHistory ? 'history' : own.isOpen && own.end >= over ? 'open' : 'closed',
    }),
  );
  const stored = all.filter((own) => own.status !== 'withdrawn' && !isSilence(own, monitoring?.feed?.until));
  return isDeepStrictEqual(outline(stored), outline(found));
}

/** Mends the incidents that depend on other stations, or whose own station has no counts. */
function mendAcrossStations(store: Store): Diagnosis['mended'] {
  const stations = store.write(() => {
    const empty = store.stations.uncountedWithIncidents();
    for (const station of empty) dropMonitoring(store, station);
    const silent = unsupportedSilences(store);
    recomputeSilences(store, silent);
    return [...empty.map(({ id }) => id), ...silent.map(({ station }) => station)];
  });
  linkAreaEvents(store);
  const links = new Map(store.incidentChanges.links().map(({ id, areaEvent }) => [id, areaEvent]));
  store.write(() => store.areaLinks.sitesChanged(MIN_TIME, MAX_TIME));
  linkAreaEvents(store);
  const relinked = store.incidentChanges
    .links()
    .filter(({ id, areaEvent }) => links.has(id) && links.get(id) !== areaEvent);
  return [
    ...stations.map((station) => ({ station, fault: 'its incidents' })),
    ...[...new Set(relinked.map(({ station }) => station))].map((station) => ({
      station,
      fault: 'its area-wide events',
    })),
  ];
}

/** What at a station does not follow from its counts, if anything. */
function faultAt(store: Store, station: CountedStation): string | undefined {
  const { key } = station;
  if (station.first !== store.blocks.firstCountFrom(key, MIN_TIME) || station.last !== store.blocks.lastCount(key))
    return 'its first or last count';
  if (!store.baselines.areSound(key)) return 'a baseline';
  // Another run has yet to judge it.
  if (station.dirtyFrom !== null) return undefined;
  const { days, anomalies, monitoring } = detectStation(store, station, MIN_TIME, MAX_TIME);
  const byCode: number[] = Array(VERDICT_CODES).fill(0);
  for (const { verdicts } of days) for (const code of verdicts) byCode[code]!++;
  const volume = days.reduce((total, day) => total + day.volume, 0);
  if (volume !== station.volume || !isDeepStrictEqual(tallyOf(byCode), station.tally)) return 'its totals';
  if (!store.verdicts.holds(key, days)) return 'its verdicts';
  if (!store.anomalies.holds(key, anomalies)) return 'its anomalies';
  return holdsIncidents(store, station, monitoring) ? undefined : 'its incidents';
}

/** Works out again all that is derived from the counts, and puts right what differs. The database must be sound. */
export async function examine(session: WriteSession): Promise<Diagnosis> {
  const { store } = session;
  const keys = store.stations.counted().map(({ key }) => key);
  const mended: { station: string; fault: string }[] = [];
  for (const [done, key] of keys.entries()) {
    session.logger.progress('recomputing', done / keys.length);
    const found = store.read(() => {
      const station = store.stations.get(key);
      return { station: station.id, fault: isCounted(station) ? faultAt(store, station) : undefined };
    });
    if (found.fault !== undefined) {
      mended.push({ station: found.station, fault: found.fault });
      store.write(() => {
        store.baselines.invalidate(key);
        store.verdicts.removeAll(key);
        store.anomalies.dropUnreadable(key);
        store.stations.clearTotals(key);
        if (!findsIncidents(store.settings.get())) dropMonitoring(store, store.stations.get(key));
        store.incidentChanges.recount(key);
        store.stations.setRange(
          key,
          store.blocks.firstCountFrom(key, MIN_TIME) ?? MIN_TIME,
          store.blocks.lastCount(key) ?? MIN_TIME,
        );
        store.stations.markDirty(key, MIN_TIME, session.id);
      });
    }
    await session.pause();
  }
  await detectAndPublish(session);
  mended.push(...mendAcrossStations(store));
  await detectAndPublish(session);
  const counts = store.stations.counted().reduce((total, { tally }) => total + countsOf(tally), 0);
  return { stations: keys.length, counts, baselines: store.baselines.count(), mended };
}
