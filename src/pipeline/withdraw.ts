import { DAWN, DUSK, type Minute } from '../counts/wall-clock.js';
import { dropMonitoring } from './commit.js';
import { dueMarker } from './due.js';
import type { Run } from './run.js';

/** A station that has no counts left has no verdicts either, and its anomalies are told as cleared. */
export function retire({ store }: Run, key: number): void {
  const { cleared } = store.anomalies.replace(key, DAWN, DUSK, []);
  store.events.append([{ kind: 'cleared', station: key, anomalies: cleared, sigma: store.settings.get().sigma }]);
  dropMonitoring(store, store.stations.get(key));
  store.verdicts.removeAll(key);
  store.stations.retire(key);
  store.cutoffSteps.replace(key, []);
}

/**
 * Takes the counts of some ledger entries out of the store, so that what lay under them shows again. Call it inside a
 * transaction. Returns the keys of their stations.
 */
export function withdraw(run: Run, files: readonly number[]): number[] {
  const { blocks, ledger, stations, baselines, areaLinks } = run.store;
  const dueFrom = new Map<number, Minute>();
  for (const file of files) {
    for (const span of ledger.spans(file)) {
      blocks.discard(file, span);
      dueFrom.set(span.station, Math.min(span.first, dueFrom.get(span.station) ?? DUSK));
    }
    const { first, last } = ledger.get(file);
    if (first !== null && last !== null) areaLinks.sitesChanged(first, last);
    ledger.dropRecords(file);
  }
  const markDue = dueMarker(run);
  for (const [key, from] of dueFrom) {
    baselines.invalidate(key);
    const [first, last] = [blocks.firstCountFrom(key, DAWN), blocks.lastCount(key)];
    if (first === undefined || last === undefined) retire(run, key);
    else stations.setReach(key, first, last);
    markDue(key, from);
  }
  return [...dueFrom.keys()];
}
