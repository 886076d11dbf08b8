import { oppositeOf } from '../domain/station.js';
import { MIN_TIME, type Minute } from '../domain/time.js';
import { isCounted } from '../store/stations.js';
import type { WriteSession } from './session.js';

/** Gives a function that notes a change in a station's counts. Its other direction is due too, where swaps are sought. */
export function dirtyMarker({ store, id: run, isLive }: WriteSession): (key: number, from: Minute) => void {
  const { stations } = store;
  const seeksSwaps = store.settings.get().detectors.includes('swap');
  return (key, from) => {
    stations.markDirty(key, from, run, isLive);
    const opposite = seeksSwaps ? oppositeOf(stations.idOf(key)) : undefined;
    const other = opposite === undefined ? undefined : stations.keyIfKnown(opposite);
    if (other !== undefined && (stations.rangeOf(other).last ?? MIN_TIME) >= from)
      stations.markDirty(other, from, run, isLive);
  };
}

/** After a change of settings, nothing that the detectors remember holds. */
export function markAllDirty({ store, id: run }: WriteSession): void {
  for (const { key, cutoff } of store.stations.counted()) {
    store.checkpoints.remove(key);
    store.stations.markDirty(key, cutoff, run);
  }
}

/** Accepts or forgets files by `change`. If that switches the holidays that files bring, every station is due. */
export function followingHolidays(session: WriteSession, change: () => void): void {
  const { settings } = session.store;
  const { holidays } = settings.get();
  change();
  settings.clearCache();
  if (settings.get().holidays !== holidays) markAllDirty(session);
}

/** A station that has moved has other neighbours, and other weather. */
export function markMoved({ store, id: run }: WriteSession, key: number): void {
  const station = store.stations.get(key);
  if (!isCounted(station)) return;
  store.areaLinks.sitesChanged(station.first, station.last);
  if (store.weather.sources().length === 0) return;
  store.checkpoints.remove(key);
  store.stations.markDirty(key, station.last, run);
}
