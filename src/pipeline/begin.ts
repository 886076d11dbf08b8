import { findsIncidents, type StateSettings } from '../domain/verdict.js';
import { updateLogs } from '../sinks/logs.js';
import type { SettingChange } from '../store/settings.js';
import type { Store } from '../store/store.js';
import { UsageError } from '../util/errors.js';
import { counted } from '../util/text.js';
import { changeZone } from './change-zone.js';
import { dropMonitoring } from './commit.js';
import { loadDetectorModules } from './detector-modules.js';
import { markAllDue } from './invalidation.js';
import { discardPending } from './load.js';
import { Run, type Voice } from './session.js';
import { settle } from './settle.js';

interface RunOptions {
  readonly command: string;
  /** The settings that the user gave, and only those. */
  readonly settings: Partial<StateSettings>;
  readonly signal: AbortSignal;
  readonly voice: Voice;
  readonly settling?: Run['settling'];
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
export function applySettings(run: Run, given: Partial<StateSettings>): void {
  const { store, voice } = run;
  if (given.holidays) store.calendar.check(given.holidays);
  loadDetectorModules(given.detectorModules ?? []);
  let moved = 0;
  const changes = store.write(() => {
    const hasCounts = store.stations.hasAny();
    const found = hasCounts ? store.settings.changes(given) : [];
    for (const change of found) refuseIfFixed(change, store);
    const zone = found.find(({ name }) => name === 'timezone');
    if (zone) moved = changeZone(run, String(zone.to), zone.from !== null);
    // A run that stored nothing has fixed nothing.
    if (!hasCounts) for (const name of FIXED) store.settings.forget(name);
    store.settings.remember(given);
    if (found.length === 0) return found;
    const isBare = !findsIncidents(store.settings.get());
    for (const station of store.stations.counted()) {
      if (found.some(({ name }) => name === 'resample')) store.baselines.invalidate(station.key);
      if (isBare) dropMonitoring(store, station);
    }
    markAllDue(run);
    return found;
  });
  const told = changes.map(
    ({ name, from, to }) =>
      `${dashed(name)} changes from ${String(from || '') || 'unset'} to ${String(to || '') || 'unset'}`,
  );
  if (told.length > 0) voice.note(`${told.join(' and ')}, so the stored counts are judged again`);
  if (moved > 0)
    voice.note(`at ${counted(moved, 'station')}, the counts that came in UTC or with an offset are now on that clock`);
}

/** Takes over from runs that died: their unaccepted files go, and their stations become this run's to judge. */
export function finishForTheDead({ store, id, voice }: Run): void {
  const isDead = (run: string) => !store.locks.isAlive(run);
  for (const run of store.ledger.runsWithFilesPending().filter(isDead)) discardPending(store, run);
  for (const run of store.stations.runsWithWorkDue().filter(isDead))
    store.write(() => store.stations.handOver(run, id));
  const due = store.stations.dueTo(id).length;
  if (due > 0) voice.note(`an earlier run or an upgrade left ${counted(due, 'station')} to judge; finishing that now`);
  store.locks.sweep();
  updateLogs(store);
}

/** Does `work` as a writer, on a state that has first been brought up to date. */
export async function withRun<T>(store: Store, options: RunOptions, work: (run: Run) => Promise<T>): Promise<T> {
  const run = new Run(store, options.command, options.signal, options.voice, options.settling);
  try {
    finishForTheDead(run);
    applySettings(run, options.settings);
    await settle(run);
    return await work(run);
  } finally {
    try {
      discardPending(store, run.id);
    } catch {
      // On a full disk even this fails. Nobody sees those files, and the next run removes them.
    }
    run.end();
  }
}
