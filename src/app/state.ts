import { pickStation, searchStations } from '../domain/station-search.js';
import type { StateSettings } from '../domain/verdict.js';
import type { SettingChange } from '../store/settings.js';
import { explainStoreError } from '../store/state-errors.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import { type ReadStore, Store } from '../store/store.js';
import { type Basics, stateFolder } from './options/resolved.js';

/** Opens the state for the length of `work`, and puts an error of the disk or database in plain words. */
export async function withStore<Opened extends ReadStore, T>(
  options: Basics,
  open: (folder: string) => Opened,
  work: (store: Opened) => T | Promise<T>,
): Promise<T> {
  const folder = stateFolder(options);
  let store: Opened | undefined;
  try {
    store = open(folder);
    return await work(store);
  } catch (error) {
    throw explainStoreError(error, folder);
  } finally {
    store?.close();
  }
}

/** Opens a state read-only. Where there is none, it makes none. */
export const openOrEmpty = (folder: string): ReadStore =>
  Store.exists(folder) ? Store.openToRead(folder) : Store.empty(folder);

/** For a change that detection need not follow. Where there is no state, it makes none. */
export const openToWriteOrEmpty = (folder: string): Store =>
  Store.exists(folder) ? Store.open(folder) : Store.empty(folder);

/** The given settings that differ from those behind the stored verdicts. */
export const pendingSettings = (store: ReadStore, settings: Partial<StateSettings>): SettingChange[] =>
  store.stations.hasAny() ? store.settings.changes(settings) : [];

/** Whether the stored verdicts are of other settings, or were left unfinished by a session that died. */
export const needsPreview = (store: ReadStore, settings: Partial<StateSettings>): boolean =>
  pendingSettings(store, settings).length > 0 || store.abandonedStations().length > 0;

/** Gives `work` the state as it is under some settings: `stored` itself, or else a preview of the stations in `only`. */
export async function withPreview<T>(
  stored: ReadStore,
  settings: Partial<StateSettings>,
  only: () => readonly number[] | undefined,
  work: (store: ReadStore) => Promise<T>,
): Promise<T> {
  if (!needsPreview(stored, settings)) return work(stored);
  // It loads the detectors, which most reads do not need.
  const { preview } = await import('../pipeline/preview.js');
  const store = preview(stored, settings, only());
  try {
    return await work(store);
  } finally {
    store.close();
  }
}

/** The station that an id or some words name. An exact id spares reading every station. */
export function findStation({ stations }: Pick<ReadStore, 'stations'>, name: string, advice: string): CountedStation {
  const exact = stations.byId(name);
  return exact && isCounted(exact) ? exact : pickStation(stations.counted(), name, advice);
}

/** The stations that an id or some words match, or without those every station, in id order. */
export const findStations = ({ stations }: Pick<ReadStore, 'stations'>, search?: string): CountedStation[] =>
  search === undefined ? stations.counted() : searchStations(stations.counted(), search);
