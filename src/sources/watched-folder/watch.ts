import { resolve } from 'node:path';
import { EMPTY, filter, firstValueFrom, fromEvent, lastValueFrom, merge, mergeMap, of, share, takeUntil } from 'rxjs';
import { filesIn, statOf } from '../../formats/find-files.js';
import { changedAt } from '../../formats/input-file.js';
import type { ReadConfig } from '../../formats/read-config.js';
import { recover } from '../../pipeline/begin.js';
import { checkAcrossStations } from '../../pipeline/cross-station/survey.js';
import type { WriteSession } from '../../pipeline/session.js';
import { detectAndPublish } from '../../pipeline/settle.js';
import { publish } from '../../pipeline/sink.js';
import { BackgroundQueue } from './background-queue.js';
import { FileTracker } from './file-tracker.js';
import { folderEvents } from './folder.js';
import { takeArrivals, type WatchOptions } from './inbox.js';
import { microBatches, Pacer } from './micro-batches.js';
import { Reminders } from './reminders.js';

interface LiveOptions extends WatchOptions {
  readonly poll: boolean;
  /** Called once the files that were there at the start have been taken. */
  readonly onWatching: () => void;
  /** The minutes for which a continuous station may send nothing. */
  readonly silence?: number | undefined;
  /** Called after each look at the clock, which may have opened incidents. */
  readonly onSurvey: () => void;
  /** Asked at each rescan. Gives the readConfig anew if it has changed. */
  readonly reloadConfig: () => ReadConfig | undefined;
}

/** Starts a batch that has no file in it. */
const NO_FILE = '';
const CLOCK_EVERY_MS = 60_000;

/** What a watcher does with each batch of paths, and with each rescan. */
class Watcher {
  readonly pacer: Pacer;
  readonly reminders = new Reminders();
  private readonly sightings = new FileTracker();
  private readonly siding: BackgroundQueue;
  private readConfig: ReadConfig;
  /** Whether a command that was killed has left work. */
  private isBehind = false;
  /** Also until the first batch is done. Files that are waiting may hold what seems to be missing. */
  private isBusy = true;
  private lookedAt = Number.NEGATIVE_INFINITY;
  private working: Promise<void> = Promise.resolve();

  constructor(
    private readonly session: WriteSession,
    private readonly options: LiveOptions & { readonly root: string },
  ) {
    this.pacer = new Pacer(options.trigger);
    this.readConfig = options.readConfig;
    this.siding = new BackgroundQueue(session, {
      handlers: options.handlers ?? [],
      take: (writer, path) => this.takeAs(writer, [path]),
      // One that waits to settle has its reminder already.
      remind: (path) => this.reminders.has(path) || this.reminders.set(path, 0),
      fail: (error) => this.reminders.due.error(error),
    });
  }

  take(paths: readonly string[]): Promise<void> {
    this.working = this.takeBatch(paths);
    return this.working;
  }

  /** Of all the files that a rescan found, those that need a look. */
  sift(paths: readonly string[]): readonly string[] {
    const { session, sightings, reminders } = this;
    const changed = this.options.reloadConfig();
    if (changed) sightings.reopenRefused();
    this.readConfig = changed ?? this.readConfig;
    sightings.keepOnly(paths);
    // A log that was rotated away is begun again at once.
    publish(session);
    this.isBehind ||= session.store.hasWorkLeft();
    const news = paths.filter((path) => {
      const stats = statOf(path);
      return stats !== undefined && sightings.isNews(path, stats.size, changedAt(stats)) && !reminders.has(path);
    });
    if (news.length === 0) this.lookAtClock();
    return this.isBehind ? [...news, NO_FILE] : news;
  }

  /** A batch under way stops at its next sound point, and needs the store until then. */
  async close(): Promise<void> {
    await this.working.catch(() => {});
    await this.siding.close();
    this.reminders.clear();
  }

  private async takeBatch(paths: readonly string[]): Promise<void> {
    this.isBusy = true;
    if (this.isBehind) {
      this.isBehind = false;
      recover(this.session);
      await detectAndPublish(this.session);
    }
    await this.takeAs(this.session, await this.siding.divert(paths));
    this.sightings.trustsFileTimes = false;
    this.isBusy = false;
    this.lookAtClock();
  }

  private takeAs(writer: WriteSession, paths: readonly string[]): Promise<void> {
    const { pacer, sightings, reminders, options, readConfig } = this;
    const remind = (path: string, afterMs: number) => reminders.set(path, afterMs);
    const pace = { pacer, sightings, settleMsOf: () => options.settleMs, remind };
    return takeArrivals(writer, paths, pace, { ...options, readConfig });
  }

  private lookAtClock(): void {
    if (this.isBusy || performance.now() - this.lookedAt < CLOCK_EVERY_MS) return;
    this.lookedAt = performance.now();
    checkAcrossStations(this.session, { now: Date.now(), patience: this.options.silence });
    this.options.onSurvey();
  }
}

/** Takes the files in a folder, and then those dropped into it, until the run is told to stop. */
export async function watchFolder(session: WriteSession, folder: string, options: LiveOptions): Promise<void> {
  const { store, signal, logger } = session;
  signal.throwIfAborted();
  const watcher = new Watcher(session, { ...options, root: resolve(folder) });
  const stopped = fromEvent(signal, 'abort');
  const events = folderEvents(folder, {
    stateFolder: store.folder,
    poll: options.poll,
    sift: (paths) => watcher.sift(paths),
    warn: logger.note,
  }).pipe(takeUntil(stopped), share());
  // The folder is listed only once it is being watched, so that no file can fall between the two.
  const startedUp = firstValueFrom(events.pipe(filter(({ kind }) => kind === 'ready')), { defaultValue: undefined })
    .then(() => {
      signal.throwIfAborted();
      watcher.pacer.begin();
      return watcher.take(filesIn(resolve(folder), store.folder));
    })
    .then(options.onWatching);
  const announced = events.pipe(mergeMap((event) => (event.kind === 'file' ? of(event.path) : EMPTY)));
  const batches = merge(announced, watcher.reminders.due).pipe(
    microBatches(watcher.pacer, startedUp, (paths) => watcher.take(paths)),
  );
  try {
    await lastValueFrom(merge(startedUp, batches).pipe(takeUntil(stopped)), { defaultValue: undefined });
  } finally {
    await watcher.close();
  }
}
