import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { filesIn, statOf } from '../../formats/find-files.js';
import { completeBytes } from '../../formats/growth.js';
import { changedAt, InputFile } from '../../formats/input-file.js';
import type { WriteSession } from '../../pipeline/session.js';
import { FileTracker } from './file-tracker.js';
import { takeArrivals, type WatchOptions } from './inbox.js';
import { Pacer } from './micro-batches.js';

/** The files that have changed within so long and end in the middle of a line. */
async function unfinished(paths: readonly string[], settleMs: number): Promise<{ path: string; modified: number }[]> {
  const found = [];
  for (const path of paths) {
    const stats = statOf(path);
    if (!stats?.isFile() || Date.now() - changedAt(stats) >= settleMs) continue;
    const isWhole = await InputFile.use(path, async (file) => (await completeBytes(file)) === file.size).catch(
      () => true,
    );
    if (!isWhole) found.push({ path, modified: changedAt(stats) });
  }
  return found;
}

/** Takes the files that are in a folder now. A line that is still growing after one wait is left for the next time. */
export async function takePresent(session: WriteSession, folder: string, options: WatchOptions): Promise<void> {
  const { settleMs, trigger } = options;
  const paths = filesIn(resolve(folder), session.store.folder);
  const open = await unfinished(paths, settleMs);
  const latest = open.reduce((max, { modified }) => Math.max(max, modified), 0);
  if (open[0]) {
    session.logger.note(
      `${open[0].path} has only just changed and ends without a line end, so it is given time to settle`,
    );
    await sleep(Math.min(settleMs, latest + settleMs - Date.now() + 1), undefined, { signal: session.signal });
  }
  // A file whose time is ahead of this machine's clock shows by no other means that it has stood still.
  const hasWaited = (path: string) => {
    const stats = open.some((file) => file.path === path) ? statOf(path) : undefined;
    return stats !== undefined && open.some((file) => file.path === path && file.modified === changedAt(stats));
  };
  const pacer = new Pacer(trigger);
  pacer.begin();
  const settleMsOf = (path: string) => (hasWaited(path) ? 0 : settleMs);
  await takeArrivals(
    session,
    paths,
    { pacer, sightings: new FileTracker(), settleMsOf },
    { ...options, root: resolve(folder) },
  );
}
