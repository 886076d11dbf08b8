import type { StateSettings } from '../domain/verdict.js';
import type { SettingChange } from '../store/settings.js';
import type { ReadStore } from '../store/store.js';
import { UsageError } from '../util/errors.js';
import { counted } from '../util/text.js';
import { changeZone } from './change-zone.js';
import { loadDetectorModules } from './detector-modules.js';
import { discardPending } from './ingest.js';
import { invalidate } from './invalidation.js';
import type { WriteSession } from './session.js';
import { publish } from './sink.js';

/** Stored ids and times depend on these. Outside a cluster, the zone can still change. */
export const FIXED_SETTINGS = ['byPoint', 'timezone'] as const;

export const settingFlag = (name: string) => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

function refuseIfFixed({ name, from, to }: SettingChange, { folder, cluster }: ReadStore): void {
  if (!FIXED_SETTINGS.some((fixed) => fixed === name)) return;
  if (name === 'timezone' && to !== null && cluster.entry() === undefined) return;
  const stored = from ? `with ${settingFlag(name)}${from === true ? '' : ` ${from}`}` : `without ${settingFlag(name)}`;
  throw new UsageError(
    `the counts in ${folder} were stored ${stored}, and that cannot change. Leave the setting out, or give another --state`,
  );
}

/** Stores the given settings. A change to one that affects verdicts marks every station dirty. */
export function applySettings(session: WriteSession, given: Partial<StateSettings>): void {
  const { store, logger } = session;
  if (given.holidays) store.context.checkRegion(given.holidays);
  loadDetectorModules(given.detectorModules ?? []);
  let moved = 0;
  const changes = store.write(() => {
    const hasCounts = store.stations.hasAny();
    const found = hasCounts ? store.settings.changes(given) : [];
    for (const change of found) refuseIfFixed(change, store);
    const zone = found.find(({ name }) => name === 'timezone');
    if (zone) moved = changeZone(session, String(zone.to), zone.from !== null);
    const { speedUnit } = store.settings.get();
    if (speedUnit && found.some(({ name }) => name === 'speedUnit')) store.counts.fixSpeedUnit(speedUnit);
    // They are fixed only once counts have been stored under them.
    if (!hasCounts) for (const name of FIXED_SETTINGS) store.settings.unset(name);
    store.settings.set(given);
    invalidate(session, { kind: 'settings', names: found.map(({ name }) => name) });
    return found;
  });
  const unit = changes.find(({ name, from }) => name === 'speedUnit' && from !== null);
  if (unit)
    logger.note(`the stored speeds stay in ${unit.from}; those of later files that name no unit are in ${unit.to}`);
  const descriptions = changes
    .filter((change) => change !== unit)
    .map(
      ({ name, from, to }) =>
        `${settingFlag(name)} changes from ${String(from || '') || 'unset'} to ${String(to || '') || 'unset'}`,
    );
  if (descriptions.length > 0) logger.note(`${descriptions.join(' and ')}, so the stored counts are judged again`);
  if (moved > 0)
    logger.note(`at ${counted(moved, 'station')}, the counts that came in UTC or with an offset are now on that clock`);
}

/** Takes over from sessions that died: discards their pending files, and adopts their dirty stations. */
export function recover(session: WriteSession): void {
  const { store, id, logger } = session;
  const isDead = (other: string) => !store.locks.isAlive(other);
  for (const dead of store.files.sessionsWithPendingFiles().filter(isDead)) discardPending(store, dead);
  for (const dead of store.sessionsWithDirtyStations().filter(isDead))
    store.write(() => {
      store.stations.reassignDirty(dead, id);
      store.incidentWork.reassign(dead, id);
    });
  const dirty = store.dirtyStations([id]).length;
  if (dirty > 0)
    logger.note(`an earlier run or an upgrade left ${counted(dirty, 'station')} to judge; finishing that now`);
  store.locks.sweep();
  publish(session);
}
