import { findsIncidents, type StateSettings } from '../domain/verdict.js';
import type { SettingChange } from '../store/settings.js';
import type { Store } from '../store/store.js';
import { UsageError } from '../util/errors.js';
import { counted } from '../util/text.js';
import { changeZone } from './change-zone.js';
import { dropMonitoring } from './commit.js';
import { loadDetectorModules } from './detector-modules.js';
import { markAllDirty } from './invalidation.js';
import { discardPending } from './load.js';
import { type Logger, WriteSession } from './session.js';
import { detectAndPublish } from './settle.js';
import type { Sink } from './sink.js';
import { publish } from './sink.js';

export interface SessionOptions {
  readonly sinks: readonly Sink[];
  readonly command: string;
  /** The settings that the user gave, and only those. */
  readonly settings: Partial<StateSettings>;
  readonly signal: AbortSignal;
  readonly logger: Logger;
  readonly settling?: WriteSession['detectWith'];
}

/** They shape ids and times. Outside a cluster, the zone can still change. */
export const FIXED = ['byPoint', 'timezone'] as const;

export const dashed = (name: string) => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

function refuseIfFixed({ name, from, to }: SettingChange, { folder, cluster }: Store): void {
  if (!FIXED.some((fixed) => fixed === name)) return;
  if (name === 'timezone' && to !== null && cluster.entry() === undefined) return;
  const stored = from ? `with ${dashed(name)}${from === true ? '' : ` ${from}`}` : `without ${dashed(name)}`;
  throw new UsageError(
    `the counts in ${folder} were stored ${stored}, and that cannot change. Leave the setting out, or give another --state`,
  );
}

/** Remembers the settings given. A change to one that shapes verdicts makes every station due. */
export function applySettings(session: WriteSession, given: Partial<StateSettings>): void {
  const { store, logger } = session;
  if (given.holidays) store.calendar.check(given.holidays);
  loadDetectorModules(given.detectorModules ?? []);
  let moved = 0;
  const changes = store.write(() => {
    const hasCounts = store.stations.hasAny();
    const found = hasCounts ? store.settings.changes(given) : [];
    for (const change of found) refuseIfFixed(change, store);
    const zone = found.find(({ name }) => name === 'timezone');
    if (zone) moved = changeZone(session, String(zone.to), zone.from !== null);
    // A run that stored nothing has fixed nothing.
    if (!hasCounts) for (const name of FIXED) store.settings.forget(name);
    store.settings.remember(given);
    if (found.length === 0) return found;
    const isBare = !findsIncidents(store.settings.get());
    for (const station of store.stations.counted()) {
      if (found.some(({ name }) => name === 'resample')) store.baselines.invalidate(station.key);
      if (isBare) dropMonitoring(store, station);
    }
    markAllDirty(session);
    return found;
  });
  const told = changes.map(
    ({ name, from, to }) =>
      `${dashed(name)} changes from ${String(from || '') || 'unset'} to ${String(to || '') || 'unset'}`,
  );
  if (told.length > 0) logger.note(`${told.join(' and ')}, so the stored counts are judged again`);
  if (moved > 0)
    logger.note(`at ${counted(moved, 'station')}, the counts that came in UTC or with an offset are now on that clock`);
}

/** Takes over from runs that died: their unaccepted files go, and their stations become this run's to judge. */
export function recover(session: WriteSession): void {
  const { store, id, logger } = session;
  const isDead = (run: string) => !store.locks.isAlive(run);
  for (const run of store.ledger.sessionsWithPendingFiles().filter(isDead)) discardPending(store, run);
  for (const run of store.stations.sessionsWithDirtyStations().filter(isDead))
    store.write(() => store.stations.handOver(run, id));
  const due = store.stations.dirtyOf(id).length;
  if (due > 0) logger.note(`an earlier run or an upgrade left ${counted(due, 'station')} to judge; finishing that now`);
  store.locks.sweep();
  publish(session);
}

/** Does `work` as a writer, on a state that has first been brought up to date. */
export async function runSession<T>(
  store: Store,
  options: SessionOptions,
  work: (session: WriteSession) => Promise<T>,
): Promise<T> {
  const session = new WriteSession(
    store,
    options.command,
    options.signal,
    options.logger,
    options.sinks,
    options.settling,
  );
  try {
    recover(session);
    applySettings(session, options.settings);
    await detectAndPublish(session);
    return await work(session);
  } finally {
    try {
      discardPending(store, session.id);
    } catch {
      // On a full disk even this fails. Nobody sees those files, and the next run removes them.
    }
    session.end();
  }
}
