import { MAX_TIME } from '../domain/time.js';
import { findsIncidents, type StateSettings } from '../domain/verdict.js';
import type { Store } from '../store/store.js';
import { closeStaleIncidents, detectSilences, linkAreaEvents } from './cross-station.js';
import { commit, detect, dropMonitoring } from './detect.js';

const RUN = 'preview';

/** These have no bearing on incidents, whose detectors take most of the time. */
const RULE_SETTINGS: readonly (keyof StateSettings)[] = ['sigma', 'minSamples', 'resample'];

function judgeAll(store: Store, keys: readonly number[]): void {
  for (const key of keys) {
    const judgement = detect(store, key, MAX_TIME);
    if (judgement) commit(store, [judgement], 'by station');
  }
}

/** A station's report also reads its other direction. */
function withSiblings({ stations }: Store, keys: readonly number[]): number[] {
  return [
    ...new Set([...keys, ...keys.flatMap((key) => stations.siblingIds(key).map((id) => stations.keyIfKnown(id)!))]),
  ];
}

/**
 * The state as it would be under some settings, with all that is due judged. Nothing is stored. Given `only`, it is
 * good for those stations alone, and costs only their work. The caller closes it.
 */
export function preview(stored: Store, settings: Partial<StateSettings>, only?: readonly number[]): Store {
  const keys = only && withSiblings(stored, only);
  const store = stored.overlay(keys);
  try {
    const { stations } = store;
    const changed = store.settings.changes(settings).map(({ name }) => name);
    if (settings.holidays) store.calendar.check(settings.holidays);
    store.settings.remember(settings);
    const wanted = store.settings.get();
    const again = changed.length === 0 ? [] : stations.counted().filter(({ key }) => only?.includes(key) ?? true);
    const isRuleAlone = changed.every((name) => RULE_SETTINGS.includes(name));
    for (const station of again) {
      if (changed.includes('resample')) store.baselines.invalidate(station.key);
      if (isRuleAlone) continue;
      if (!findsIncidents(wanted)) dropMonitoring(store, station);
      store.checkpoints.remove(station.key);
      stations.markDirty(station.key, station.cutoff, RUN);
    }
    judgeAll(store, keys ?? store.unjudged());
    if (isRuleAlone) {
      for (const { key, cutoff } of again) stations.markDirty(key, cutoff, RUN);
      store.settings.remember({ detectors: ['sigma'], detectorModules: [] });
      judgeAll(store, stations.dirtyOf(RUN));
      store.settings.remember(wanted);
    }
    closeStaleIncidents(store, false, MAX_TIME);
    detectSilences(store, false);
    linkAreaEvents(store);
    return store;
  } catch (error) {
    store.close();
    throw error;
  }
}
