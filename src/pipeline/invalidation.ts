import { oppositeOf } from '../domain/station.js';
import { DAWN, type Minute } from '../domain/time.js';
import { isCounted } from '../store/stations.js';
import type { Run } from './session.js';

/** Gives a function that notes a change in a station's counts. Its other direction is due too, where swaps are sought. */
export function dueMarker({ store, id: run, isLive }: Run): (key: number, from: Minute) => void {
  const { stations } = store;
  const seeksSwaps = store.settings.get().detectors.includes('swap');
  return (key, from) => {
    stations.markDue(key, from, run, isLive);
    const opposite = seeksSwaps ? oppositeOf(stations.idOf(key)) : undefined;
    const other = opposite === undefined ? undefined : stations.keyIfKnown(opposite);
    if (other !== undefined && (stations.reachOf(other).last ?? DAWN) >= from)
      stations.markDue(other, from, run, isLive);
  };
}

/** After a change of settings, nothing that the detectors remember holds. */
export function markAllDue({ store, id: run }: Run): void {
  for (const { key, cutoff } of store.stations.counted()) {
    store.checkpoints.remove(key);
    store.stations.markDue(key, cutoff, run);
  }
}

/** Accepts or forgets files by `change`. If that switches the holidays that files bring, every station is due. */
export function followingHolidays(run: Run, change: () => void): void {
  const { settings } = run.store;
  const { holidays } = settings.get();
  change();
  settings.letGo();
  if (settings.get().holidays !== holidays) markAllDue(run);
}

/** A station that has moved has other neighbours, and other weather. */
export function markMoved({ store, id: run }: Run, key: number): void {
  const station = store.stations.get(key);
  if (!isCounted(station)) return;
  store.areaLinks.sitesChanged(station.first, station.last);
  if (store.weather.sources().length === 0) return;
  store.checkpoints.remove(key);
  store.stations.markDue(key, station.last, run);
}
