import { countsIn } from '../domain/day-counts.js';
import { MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { Store } from '../store/store.js';
import { recomputeCutoff } from './cutoffs.js';
import { dropMonitoring } from './detect.js';
import { replaceContext } from './enrichment/change.js';
import { dirtyMarker, followingHolidays, markMoved } from './invalidation.js';
import type { WriteSession } from './session.js';

/** A station that has no counts left has no verdicts either, and its anomalies are told as cleared. */
export function retire({ store }: WriteSession, key: number): void {
  const { cleared } = store.anomalies.replace(key, MIN_TIME, MAX_TIME, []);
  store.events.append([{ kind: 'cleared', station: key, anomalies: cleared, sigma: store.settings.get().sigma }]);
  dropMonitoring(store, store.stations.get(key));
  store.verdicts.removeAll(key);
  store.stations.retire(key);
  store.cutoffSteps.replace(key, []);
}

/** Bytes that were read twice are stored once, under the later entry. Before that goes, the earlier gets its counts back. */
function returnSharedCounts({ ingested: taken, ledger, blocks }: Store, file: number): void {
  const earlier = taken.earlierReading(file)?.id;
  if (earlier === undefined) return;
  for (const span of ledger.spans(earlier)) {
    const layers = blocks.layers(span.station, span.first, span.last, [earlier]);
    if (layers.reduce((held, day) => held + countsIn(day), 0) < span.counts) taken.returnBlocks(file, earlier, span);
  }
}

/**
 * Takes the counts of some ledger entries out of the store, so that what lay under them shows again. Call it inside a
 * transaction. Returns the keys of their stations.
 */
export function withdraw(session: WriteSession, files: readonly number[]): number[] {
  const { blocks, ledger, stations, baselines, areaLinks } = session.store;
  const dirtyFrom = new Map<number, Minute>();
  for (const file of files) {
    returnSharedCounts(session.store, file);
    for (const span of ledger.spans(file)) {
      blocks.discard(file, span);
      dirtyFrom.set(span.station, Math.min(span.first, dirtyFrom.get(span.station) ?? MAX_TIME));
    }
    const { first, last } = ledger.get(file);
    if (first !== null && last !== null) areaLinks.sitesChanged(first, last);
    ledger.dropRecords(file);
  }
  const markDirty = dirtyMarker(session);
  for (const [key, from] of dirtyFrom) {
    baselines.invalidate(key);
    const [first, last] = [blocks.firstCountFrom(key, MIN_TIME), blocks.lastCount(key)];
    if (first === undefined || last === undefined) retire(session, key);
    else stations.setRange(key, first, last);
    markDirty(key, from);
  }
  return [...dirtyFrom.keys()];
}

/** That, and all else that the entries brought: context, predictions, names, places, holidays and cut-offs. */
export function undo(session: WriteSession, entries: readonly number[], reason?: string): number[] {
  const { store } = session;
  const placed = store.cutoffSteps.stationsOf(entries);
  const keys = withdraw(session, entries);
  replaceContext(session, entries);
  store.predictions.drop(entries);
  for (const key of store.details.restore(keys, entries)) markMoved(session, key);
  followingHolidays(session, () => store.ledger.markForgotten(entries, reason));
  for (const key of new Set([...keys, ...placed])) recomputeCutoff(session, key, entries);
  return keys;
}
