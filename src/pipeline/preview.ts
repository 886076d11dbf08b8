import { MAX_TIME } from '../domain/time.js';
import type { StateSettings } from '../domain/verdict.js';
import type { ReadStore, Store } from '../store/store.js';
import { closeStaleIncidents, detectSilences, linkAreaEvents } from './cross-station.js';
import { commit, detect } from './detect.js';
import { updateIncidents } from './detect-incidents.js';
import { invalidate } from './invalidation.js';

function detectAll(store: Store, keys: readonly number[]): void {
  for (const key of keys) {
    const result = detect(store, key, MAX_TIME);
    if (result) commit(store, [result], 'by station');
  }
}

/**
 * The state as it would be under some settings, with every dirty station brought up to date. Nothing is stored. Given `only`, it is
 * good for those stations alone, and costs only their work. The caller closes it.
 */
export function preview(stored: ReadStore, given: Partial<StateSettings>, only?: readonly number[]): ReadStore {
  // Stored speeds keep the unit that they have been given.
  const { speedUnit } = stored.settings.get();
  const settings = speedUnit ? { ...given, speedUnit } : given;
  // A station's report also reads its other direction.
  const siblingsOf = (key: number) => stored.stations.siblingIds(key).map((id) => stored.stations.keyIfKnown(id)!);
  const keys = only && [...new Set([...only, ...only.flatMap(siblingsOf)])];
  const store = stored.overlay(keys);
  try {
    const session = { store, id: 'preview', isLive: false };
    const names = store.settings.changes(settings).map(({ name }) => name);
    if (settings.holidays) store.context.checkRegion(settings.holidays);
    store.settings.set(settings);
    invalidate(session, { kind: 'settings', names, only });
    const dirtyKeys = () => keys ?? store.dirtyStations();
    detectAll(store, dirtyKeys());
    Array.from(updateIncidents(store, session.id, dirtyKeys));
    closeStaleIncidents(store, false, MAX_TIME);
    detectSilences(store, false);
    linkAreaEvents(store);
    return store;
  } catch (error) {
    store.close();
    throw error;
  }
}
