import { join, resolve } from 'node:path';
import { DEFAULT_STATE, flagOf } from '../app/options/options.js';
import type { Basics } from '../app/options/resolved.js';
import { type StateOptions, settingsIn, stateFolder } from '../app/options/resolved.js';
import { pickStation } from '../domain/station-search.js';
import type { StateSettings } from '../domain/verdict.js';
import type { WriteSession } from '../pipeline/session.js';
import { explainStoreError } from '../store/state-errors.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import { Store } from '../store/store.js';
import { Failure, UsageError } from '../util/errors.js';
import { counted, grouped } from '../util/text.js';
import { logger, note, shellWord, shownPath } from './output/terminal.js';
import { stopSignal } from './signals.js';

/** The sample's made-up stations are kept apart from real ones. */
export const DEMO_STATE = join(DEFAULT_STATE, 'demo');

/** A command for the user to paste: started as this one was, and on the same state. */
export function commandLine(options: Basics, ...words: string[]): string {
  const script = process.argv[1] ?? '';
  const program = /atrwatch\.js$/.test(script)
    ? ['node', shownPath(script)]
    : process.env.npm_command === 'exec'
      ? ['npx', 'atrwatch']
      : ['atrwatch'];
  const folder = stateFolder(options);
  const isImplied = resolve(folder) === resolve(process.env.ATRWATCH_STATE || DEFAULT_STATE);
  return [...program, ...words, ...(isImplied ? [] : ['--state', shownPath(resolve(folder))])].map(shellWord).join(' ');
}

export async function withStore<T>(
  options: Basics,
  open: (folder: string) => Store,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  const folder = stateFolder(options);
  let store: Store | undefined;
  try {
    store = open(folder);
    return await work(store);
  } catch (error) {
    throw explainStoreError(error, folder);
  } finally {
    store?.close();
  }
}

/** An opener for commands that make no state where there is none. */
export const openOrEmpty = (folder: string): Store =>
  Store.exists(folder) ? Store.openToRead(folder) : Store.empty(folder);

export function printCacheStats({ baselines }: Store, { verbose }: Basics): void {
  const { hits, misses, built } = baselines.stats;
  if (verbose)
    note(
      `baseline memo: ${counted(hits, 'hit')}, ${counted(misses, 'miss', 'misses')} ` +
        `(${grouped(misses - built)} read from the baseline table, ${grouped(built)} built from counts)`,
    );
}

/** Opens the state for a command that takes files, making it if need be. */
export function writing<T>(
  command: string,
  options: StateOptions,
  work: (session: WriteSession) => Promise<T>,
  {
    check = 'quick',
    signal = stopSignal(),
    isLive = false,
  }: { check?: 'quick' | 'thorough'; signal?: AbortSignal; isLive?: boolean } = {},
): Promise<T> {
  return withStore(options, Store.open, async (store) => {
    store.checkSoundness(check);
    const { withSession } = await import('../app/session.js');
    return withSession(store, { command, isLive, settings: settingsIn(options), signal, logger }, work);
  });
}

/** For the commands that have nothing to do without one. */
export function requireState(options: Basics): void {
  const folder = stateFolder(options);
  if (!Store.exists(folder))
    throw new Failure(`the folder ${folder} holds no state; check --state.${sampleHint(options)}`);
}

/** Opens the state as it is, for a command that shows no verdicts. Where there is no state it makes none. */
export const reading = <T>(options: Basics, work: (store: Store) => Promise<T>): Promise<T> =>
  withStore(options, openOrEmpty, work);

/** The given settings that differ from those by which the stored counts were judged, as flags: `--sigma 3`. */
export function differingFlags(store: Store, settings: Partial<StateSettings>): string[] {
  if (!store.stations.hasAny()) return [];
  return store.settings.changes(settings).flatMap(({ name, to }) => [`--${flagOf(name)}`, String(to || '') || 'none']);
}

/**
 * Opens the state for a command that shows verdicts, or what follows from them. It writes nothing: under other
 * settings, or after a run that died, `work` is given a preview.
 */
export function showing<T>(
  options: Basics & { readonly station?: readonly string[] },
  work: (store: Store) => Promise<T>,
  settings = settingsIn(options),
): Promise<T> {
  return reading(options, async (stored) => {
    const [flags, left] = [differingFlags(stored, settings), stored.leftUnjudged().length];
    let store = stored;
    if (flags.length > 0 || left > 0) {
      const { preview } = await import('../pipeline/preview.js');
      const keys = stationsIn(stored, options)?.map(({ key }) => key);
      store = preview(stored, settings, keys);
      const cause =
        flags.length > 0
          ? `this is what ${flags.join(' ')} would give`
          : `an earlier run or an upgrade left ${counted(left, 'station')} to judge. This is what judging gives`;
      logger.note(`${cause}; the state is unchanged. To store it: ${commandLine(options, 'doctor', ...flags)}`);
    }
    try {
      const result = await work(store);
      printCacheStats(store, options);
      return result;
    } finally {
      if (store !== stored) store.close();
    }
  });
}

/** The station that an id or some words name. An exact id spares reading every station. */
export function stationNamed(store: Store, name: string, options: Basics): CountedStation {
  const exact = store.stations.byId(name);
  if (exact && isCounted(exact)) return exact;
  return pickStation(store.stations.counted(), name, `To list them: ${commandLine(options, 'stations')}`);
}

/** The stations that `--station` names, if it is given. */
export const stationsIn = (store: Store, options: Basics & { readonly station?: readonly string[] }) =>
  options.station?.map((name) => stationNamed(store, name, options));

/** What names the station of a command that takes one. Empty if nothing does. */
export function oneStationIn({ station: [name = '', another] = [] }: { readonly station?: readonly string[] }): string {
  if (another !== undefined) throw new UsageError('name one station, by words or with --station');
  return name;
}

/** For whoever forgets the `--state` that `demo` told them of. */
const sampleHint = ({ state }: Basics) =>
  state === undefined && Store.exists(DEMO_STATE) ? ` The sample is under --state ${DEMO_STATE}.` : '';

/** Says what to do about a state that holds no counts. Returns whether it is one. */
export function noteIfEmpty(store: Store, options: Basics): boolean {
  if (store.stations.hasAny()) return false;
  note(
    `No counts are stored in ${shownPath(resolve(store.folder))} yet. Add some with replay, ingest or watch.${sampleHint(options)}`,
  );
  return true;
}
