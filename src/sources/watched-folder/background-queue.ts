import { statOf } from '../../formats/find-files.js';
import { changedAt, InputFile } from '../../formats/input-file.js';
import { type FileHandler, isClaimed } from '../../pipeline/handlers.js';
import { runPipeline } from '../../pipeline/pipeline.js';
import { WriteSession } from '../../pipeline/session.js';
import type { Batch } from '../../pipeline/source.js';
import type { FileQueue } from './file-queue.js';

/** A smaller file is scored in a small part of a second. */
const LARGE_BYTES = 512 * 1024;

/**
 * Ingests the large files that a handler claims, one at a time, in the pauses of the watcher's other work, so that counts
 * do not wait for them. It is a writer of its own, as an upload is.
 */
export class BackgroundQueue {
  /** The queued files, and whether each has changed again meanwhile. */
  private readonly queued = new Map<string, boolean>();
  private tail: Promise<void> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly main: WriteSession,
    private readonly mainQueue: FileQueue,
    private readonly handlers: readonly FileHandler[],
    private readonly batchOf: (session: WriteSession, paths: readonly string[]) => Batch,
  ) {}

  /** Queues the files that belong here, and returns the rest. */
  async divert(paths: readonly string[]): Promise<readonly string[]> {
    if (!this.handlers.some(({ claimsFile }) => claimsFile)) return paths;
    const rest = [];
    for (const path of paths)
      if (this.queued.has(path)) this.queued.set(path, true);
      else if (await this.isLargeAndClaimed(path)) this.enqueue(path);
      else rest.push(path);
    return rest;
  }

  /** Waits for the file under way. The others are still in the folder for the next watcher. */
  close(): Promise<void> {
    this.isClosed = true;
    return this.tail;
  }

  private async isLargeAndClaimed(path: string): Promise<boolean> {
    const stats = statOf(path);
    if (!stats?.isFile() || stats.size < LARGE_BYTES) return false;
    if (this.main.store.files.ingestedUnchanged(path, stats.size, changedAt(stats)) !== undefined) return false;
    // What is wrong with it is reported when it is read.
    return InputFile.use(path, (file) => isClaimed(this.handlers, file)).catch(() => false);
  }

  private enqueue(path: string): void {
    const work = async () => {
      if (this.isClosed) return;
      const session = new WriteSession(this.main.store, this.main);
      const batch = this.batchOf(session, [path]);
      await runPipeline(session, async function* () {
        yield batch;
      }).finally(() => session.end());
      if (this.queued.get(path) && !this.mainQueue.isDelayed(path)) this.mainQueue.add(path);
      this.queued.delete(path);
    };
    this.queued.set(path, false);
    this.tail = this.tail.then(work).catch((error) => this.mainQueue.fail(error));
  }
}
