import { statOf } from '../../formats/find-files.js';
import { changedAt, InputFile } from '../../formats/input-file.js';
import type { FileHandler } from '../../pipeline/handlers.js';
import { WriteSession } from '../../pipeline/session.js';

/** A smaller file is scored in a small part of a second. */
const LARGE_BYTES = 512 * 1024;

interface Terms {
  readonly handlers: readonly FileHandler[];
  take(session: WriteSession, path: string): Promise<void>;
  /** Asks for a file to be looked at again. */
  remind(path: string): void;
  fail(error: unknown): void;
}

/**
 * Takes the large files that a handler claims, one at a time, in the pauses of the watcher's other work, so that counts
 * do not wait for them. It is a writer of its own, as an upload is.
 */
export class BackgroundQueue {
  /** The files that it has, and whether each was announced again meanwhile. */
  private readonly held = new Map<string, boolean>();
  private queue: Promise<void> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly main: WriteSession,
    private readonly terms: Terms,
  ) {}

  /** Keeps the files that are its own, and gives back the rest. */
  async divert(paths: readonly string[]): Promise<readonly string[]> {
    if (!this.terms.handlers.some(({ claimsFile }) => claimsFile)) return paths;
    const rest = [];
    for (const path of paths)
      if (this.held.has(path)) this.held.set(path, true);
      else if (await this.isOwn(path)) this.enqueue(path);
      else rest.push(path);
    return rest;
  }

  /** Waits for the file under way. The others are still in the folder for the next watcher. */
  close(): Promise<void> {
    this.isClosed = true;
    return this.queue;
  }

  private async isOwn(path: string): Promise<boolean> {
    const stats = statOf(path);
    if (!stats?.isFile() || stats.size < LARGE_BYTES) return false;
    if (this.main.store.ingested.ingestedUnchanged(path, stats.size, changedAt(stats)) !== undefined) return false;
    const isClaimed = async (file: InputFile) => {
      for (const handler of this.terms.handlers) if (await handler.claimsFile?.(file)) return true;
      return false;
    };
    // What is wrong with it is told when it is read.
    return InputFile.use(path, isClaimed).catch(() => false);
  }

  private enqueue(path: string): void {
    const { store, command, signal, logger } = this.main;
    const work = async () => {
      if (this.isClosed) return;
      const session = new WriteSession(store, command, signal, logger, this.main.sinks, this.main.detectWith);
      await this.terms.take(session, path).finally(() => session.end());
      if (this.held.get(path)) this.terms.remind(path);
      this.held.delete(path);
    };
    this.held.set(path, false);
    this.queue = this.queue.then(work).catch(this.terms.fail);
  }
}
