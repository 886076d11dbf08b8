import { statOf } from '../../formats/find-files.js';
import { changedAt } from '../../formats/input-file.js';

const MAX_DEFER_MS = 10 * 60 * 1000;

/** A file as it was last seen. */
export interface TrackedFile {
  readonly size: number;
  readonly modified: number;
  /** When it was first seen so, by `performance.now`. */
  readonly since: number;
  /** `pending` while there is, or may be, something to read. */
  status: 'pending' | 'ingested' | 'refused';
  /** If some of it had to wait, the ledger's last entry at that moment. */
  after?: number;
}

/** What the watcher knows of the files in its folder, so that an event or a rescan that finds no change costs nothing. */
export class FileTracker {
  private readonly files = new Map<string, TrackedFile>();
  /** The files that are being copied and wait to be read whole, and since when. */
  private readonly deferred = new Map<string, number>();
  /** At the start, only a file's modification time shows how long it has been unchanged. Later that is observed. */
  isStarting = true;

  observe(path: string, size: number, modified: number): TrackedFile {
    const previous = this.files.get(path);
    if (previous?.size === size && previous.modified === modified) return previous;
    const age = this.isStarting ? Math.max(0, Date.now() - modified) : 0;
    const tracked: TrackedFile = { size, modified, since: performance.now() - age, status: 'pending' };
    this.files.set(path, tracked);
    return tracked;
  }

  needsReading(path: string): boolean {
    const stats = statOf(path);
    if (!stats) return false;
    const previous = this.files.get(path);
    return previous?.size !== stats.size || previous.modified !== changedAt(stats) || previous.status === 'pending';
  }

  defer(path: string): void {
    this.deferred.set(path, performance.now());
  }

  isDeferred(path: string): boolean {
    return this.deferred.has(path);
  }

  /** A logger that never stops at a line end is no copy, and is not waited for for ever. */
  mayDefer(path: string): boolean {
    return performance.now() - (this.deferred.get(path) ?? performance.now()) < MAX_DEFER_MS;
  }

  retainOnly(paths: readonly string[]): void {
    const present = new Set(paths);
    for (const path of this.files.keys()) if (!present.has(path)) this.files.delete(path);
    for (const path of this.deferred.keys()) if (this.files.get(path)?.status !== 'pending') this.deferred.delete(path);
  }

  retryRefused(): void {
    for (const tracked of this.files.values()) if (tracked.status === 'refused') tracked.status = 'pending';
  }
}
