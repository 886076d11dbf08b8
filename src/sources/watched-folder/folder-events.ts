import { realpathSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { Observable } from 'rxjs';
import { filesIn, isIgnored, statOf } from '../../formats/find-files.js';
import { codeOf, messageOf } from '../../util/errors.js';

/** Each rescan is followed by a delay: at least so long, and so many times as long as it took. */
const RESCAN_DELAYS = { withEvents: { minMs: 2000, times: 250 }, polling: { minMs: 250, times: 20 } };
const MAX_DELAY_MS = 5 * 60 * 1000;

type FolderEvent = { readonly kind: 'ready' } | { readonly kind: 'file'; readonly path: string };

interface EventOptions {
  readonly stateFolder: string;
  /** Rescan often and ask for no events, for file systems that send none. */
  readonly poll: boolean;
  /** Given every file that a rescan finds. Returns those that need reading. */
  onRescan(paths: readonly string[]): readonly string[];
  warn(message: string): void;
}

/** A folder that is made again, or mounted again, is another folder, and events from the old one never come. */
function identityOf(path: string): string | undefined {
  const stats = statOf(path);
  return stats?.isDirectory() ? `${stats.dev} ${stats.ino}` : undefined;
}

/**
 * `ready` once the folder is being watched, and from then on each file that may have changed. Events give low latency,
 * and rescans catch what they miss.
 */
export function folderEvents(
  folder: string,
  { stateFolder, poll, onRescan, warn }: EventOptions,
): Observable<FolderEvent> {
  const root = resolve(folder);
  const delay = poll ? RESCAN_DELAYS.polling : RESCAN_DELAYS.withEvents;
  return new Observable((subscriber) => {
    const arrived = (path: string) => subscriber.next({ kind: 'file', path });
    let watcher: FSWatcher | undefined;
    let identity = identityOf(root);
    let needsRestart = false;
    let hasWarned = false;
    let timer: NodeJS.Timeout | undefined;

    const listen = async () => {
      await watcher?.close();
      watcher = undefined;
      needsRestart = false;
      if (poll || identity === undefined) return;
      const { watch } = await import('chokidar');
      if (subscriber.closed) return;
      // Links are left to the rescan, which is safe from loops. The folder itself may be one.
      const real = realpathSync(root);
      const named = (path: string) => join(root, relative(real, path));
      const started = watch(real, {
        ignoreInitial: true,
        alwaysStat: true,
        followSymlinks: false,
        atomic: false,
        ignored: (path, stats) =>
          resolve(path) !== real &&
          (isIgnored(path, stateFolder) ||
            isIgnored(named(path), stateFolder) ||
            stats?.isFIFO() === true ||
            stats?.isSocket() === true),
      });
      watcher = started;
      started.on('all', (kind, path, stats) => {
        if (kind === 'unlinkDir' && path === real) needsRestart = true;
        if ((kind === 'add' || kind === 'change') && stats?.isFile()) arrived(named(path));
      });
      started.on('error', (error) => {
        if (hasWarned || codeOf(error) === 'ENOENT') return;
        hasWarned = true;
        warn(`part of ${folder} sends no events (${messageOf(error)}), so files there are found only by the rescans`);
      });
      await new Promise<void>((done) => started.once('ready', done));
    };

    const rescan = async () => {
      const now = identityOf(root);
      if (now === undefined && identity !== undefined)
        warn(`the folder ${folder} is gone; waiting for it to come back`);
      if (now !== undefined && identity === undefined) warn(`the folder ${folder} is back`);
      if (now !== identity || needsRestart) {
        identity = now;
        await listen().catch(() => {
          needsRestart = true;
        });
      }
      const began = performance.now();
      if (now !== undefined) for (const path of onRescan(filesIn(root, stateFolder))) arrived(path);
      schedule((performance.now() - began) * delay.times);
    };
    const fail = (error: unknown) => subscriber.error(error);
    const schedule = (ms: number) => {
      if (!subscriber.closed)
        timer = setTimeout(() => rescan().catch(fail), Math.max(delay.minMs, Math.min(ms, MAX_DELAY_MS)));
    };

    listen().then(() => {
      subscriber.next({ kind: 'ready' });
      schedule(0);
    }, fail);
    return () => {
      clearTimeout(timer);
      void watcher?.close();
    };
  });
}
