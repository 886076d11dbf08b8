import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { filter, firstValueFrom, fromEvent, share, takeUntil } from 'rxjs';
import { latestYearIfNew } from '../../domain/cutoff.js';
import type { Minute } from '../../domain/time.js';
import { filesIn, statOf } from '../../formats/find-files.js';
import { completeBytes } from '../../formats/growth.js';
import { changedAt, InputFile } from '../../formats/input-file.js';
import type { ReadConfig } from '../../formats/read-config.js';
import { checkAcrossStations } from '../../pipeline/cross-station.js';
import { applyFixedCutoff } from '../../pipeline/cutoffs.js';
import { detectAndPublish } from '../../pipeline/detect.js';
import type { FileHandler } from '../../pipeline/handlers.js';
import { IncidentBacklog } from '../../pipeline/incident-backlog.js';
import type { BatchOutcome } from '../../pipeline/outcome.js';
import type { WriteSession } from '../../pipeline/session.js';
import { publish } from '../../pipeline/sink.js';
import type { FileBatch, Source } from '../../pipeline/source.js';
import { recover } from '../../pipeline/startup.js';
import { maxOf } from '../../util/aggregate.js';
import { BackgroundQueue } from './background-queue.js';
import { FileQueue, type Trigger } from './file-queue.js';
import { FileTracker } from './file-tracker.js';
import { folderEvents } from './folder-events.js';
import { FolderReader, type FolderReaderOptions } from './folder-reader.js';

/** Starts a batch that has no file in it. */
const NO_FILE = '';
const CLOCK_CHECK_EVERY_MS = 60_000;

export interface FolderOutcome extends BatchOutcome {
  /** Files that were skipped at the start, because they were ingested before under the same name and with the same bytes. */
  readonly unchanged: readonly string[];
}

export interface FolderOptions {
  readonly trigger: Trigger;
  /** How long a file must stay unchanged before a last line with no line end is read. */
  readonly settleMs: number;
  readonly readConfig: ReadConfig;
  readonly handlers?: readonly FileHandler[] | undefined;
  readonly from?: Minute | undefined;
  readonly onBatch: (outcome: FolderOutcome) => void;
}

export interface WatchOptions extends FolderOptions {
  readonly poll: boolean;
  /** The minutes for which a continuous station may send nothing. */
  readonly silence?: number | undefined;
  /** Called once the files that were there at the start have been ingested. */
  readonly onWatching: () => void;
  /** Called when incidents may have been told between batches, as after a check for silent stations. */
  readonly onIncidents: () => void;
  /** Called at each rescan. Returns the read config if it has changed. */
  readonly reloadConfig: () => ReadConfig | undefined;
}

/** The files in a folder, and then those dropped into it, until the session is aborted. */
export const watchedFolderSource = (folder: string, options: WatchOptions): Source =>
  async function* (session) {
    const { store, signal, logger } = session;
    signal.throwIfAborted();
    const root = resolve(folder);
    const queue = new FileQueue(options.trigger, signal);
    const tracker = new FileTracker();
    let { readConfig } = options;
    let needsRecovery = false;
    // While files are waiting, they may hold the counts that seem to be missing.
    let isBusy = true;
    let clockCheckedAt = Number.NEGATIVE_INFINITY;

    const batchOf = (writer: WriteSession, paths: readonly string[], postponed?: ReadonlySet<string>) =>
      folderBatch(writer, paths, queue, {
        ...options,
        readConfig,
        root,
        tracker,
        postponed,
        settleMsOf: () => options.settleMs,
        retryAfter: (path, ms) => queue.addAfter(path, ms),
      });
    const background = new BackgroundQueue(session, queue, options.handlers ?? [], batchOf);
    const backlog = new IncidentBacklog(session, () => queue.isReady);
    session.backlog = backlog;

    const checkClock = () => {
      if (isBusy || performance.now() - clockCheckedAt < CLOCK_CHECK_EVERY_MS) return;
      clockCheckedAt = performance.now();
      checkAcrossStations(session, { now: Date.now(), patience: options.silence });
      options.onIncidents();
    };

    const onRescan = (paths: readonly string[]) => {
      const reloaded = options.reloadConfig();
      if (reloaded) tracker.retryRefused();
      readConfig = reloaded ?? readConfig;
      tracker.retainOnly(paths);
      // A log that was rotated away is begun again at once.
      publish(session);
      needsRecovery ||= store.hasAbandonedWork();
      const changed = paths.filter((path) => tracker.needsReading(path) && !queue.isDelayed(path));
      if (changed.length === 0) checkClock();
      return needsRecovery ? [...changed, NO_FILE] : changed;
    };

    const events = folderEvents(folder, {
      stateFolder: store.folder,
      poll: options.poll,
      onRescan,
      warn: logger.note,
    }).pipe(takeUntil(fromEvent(signal, 'abort')), share());
    const subscription = events.subscribe({
      next: (event) => event.kind === 'file' && queue.add(event.path),
      error: (error) => queue.fail(error),
    });
    try {
      // The folder is listed only once it is being watched, so that no file can fall between the two.
      await firstValueFrom(events.pipe(filter(({ kind }) => kind === 'ready')), { defaultValue: undefined });
      if (signal.aborted) return;
      queue.startBatch();
      for (let paths: string[] | undefined = filesIn(root, store.folder); paths; paths = await queue.next()) {
        isBusy = true;
        if (needsRecovery) {
          needsRecovery = false;
          recover(session);
          await detectAndPublish(session);
        }
        const { rest, postponed } = await background.divert(paths, tracker.isStarting);
        yield batchOf(session, rest, postponed);
        background.enqueue([...postponed]);
        if (!backlog.isEmpty) await backlog.work().then(options.onIncidents);
        isBusy = !backlog.isEmpty;
        checkClock();
        if (tracker.isStarting) options.onWatching();
        tracker.isStarting = false;
      }
    } finally {
      session.backlog = undefined;
      subscription.unsubscribe();
      await background.close();
      queue.close();
    }
  };

/** The files that are in a folder now. A line that is still growing after one wait is left for the next time. */
export const folderOnceSource = (folder: string, options: FolderOptions): Source =>
  async function* (session) {
    const { store, signal, logger } = session;
    const { settleMs, trigger } = options;
    const root = resolve(folder);
    const paths = filesIn(root, store.folder);
    const unfinished = await unfinishedFiles(paths, settleMs);
    const [first] = unfinished.keys();
    if (first !== undefined) {
      logger.note(`${first} has only just changed and ends without a line end, so it is given time to settle`);
      const latest = maxOf([...unfinished.values()]);
      await sleep(Math.min(settleMs, latest + settleMs - Date.now() + 1), undefined, { signal });
    }
    // If a file's time is ahead of this machine's clock, only that wait shows that it has stopped changing.
    const settleMsOf = (path: string) => {
      const stats = unfinished.has(path) ? statOf(path) : undefined;
      return stats && changedAt(stats) === unfinished.get(path) ? 0 : settleMs;
    };
    const queue = new FileQueue(trigger, signal);
    queue.startBatch();
    yield folderBatch(session, paths, queue, { ...options, root, tracker: new FileTracker(), settleMsOf });
  };

/** What is new in files that were found together. Their cut-offs come from all of them, whatever the trigger. */
export function folderBatch(
  session: WriteSession,
  paths: readonly string[],
  queue: FileQueue,
  options: FolderOptions & FolderReaderOptions,
): FileBatch {
  const { from, trigger, onBatch } = options;
  const { isStarting } = options.tracker;
  const reader = new FolderReader(session, paths, options);
  return {
    isLive: true,
    cutoffRule: from ?? latestYearIfNew,
    files: reader.files(),
    otherEntries: reader.otherEntries,
    throttle: { maxFiles: trigger.maxFiles, wait: () => queue.waitForTrigger() },
    // The first batch is committed and reported even if nothing in it is new.
    ...(isStarting && { onCommit: () => from !== undefined && applyFrom(session, reader.originals, from) }),
    ack: (outcome) => onBatch({ ...outcome, unchanged: isStarting ? reader.unchanged.splice(0) : [] }),
  };
}

/** `--from` applies to the stations of every file in the folder, also of those that need no reading. */
function applyFrom(session: WriteSession, originals: Iterable<number>, from: Minute): void {
  const { files, stations } = session.store;
  const entries = [...originals].flatMap((file) => (files.get(file).status === 'accepted' ? files.partsOf(file) : []));
  for (const key of new Set(entries.flatMap((file) => files.spans(file).map(({ station }) => station))))
    if (stations.rangeOf(key).last !== null) applyFixedCutoff(session, key, from);
}

/** The files that have changed within so long and end in the middle of a line, with their modification times. */
async function unfinishedFiles(paths: readonly string[], settleMs: number): Promise<Map<string, number>> {
  const found = new Map<string, number>();
  for (const path of paths) {
    const stats = statOf(path);
    if (!stats?.isFile() || Date.now() - changedAt(stats) >= settleMs) continue;
    const isWhole = async (file: InputFile) => (await completeBytes(file)) === file.size;
    if (!(await InputFile.use(path, isWhole).catch(() => true))) found.set(path, changedAt(stats));
  }
  return found;
}
