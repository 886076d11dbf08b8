import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Spool } from '../formats/collect/spool.js';
import type { InputFile } from '../formats/input-file.js';
import type { Author } from '../store/files/types.js';
import type { ReadStore, Store } from '../store/store.js';
import { IncidentThreads, type ThreadTuning } from './incident-threads.js';
import type { Sink } from './sink.js';

export interface Logger {
  note(message: string): void;
  /** What is under way, the share of it that is done, and its size if it is a file. */
  progress(task: string, share: number, bytes?: number): void;
}

export interface SessionOptions {
  /** A label for the ledger. */
  readonly command: string;
  /** Whether incidents raise alerts, until a batch says otherwise. */
  readonly isLive?: boolean | undefined;
  readonly signal: AbortSignal;
  readonly logger: Logger;
  readonly sinks: readonly Sink[];
  readonly threadTuning?: ThreadTuning | undefined;
  /** Replaces `detectAndPublish`. Each role in a cluster has its own. */
  readonly detectWith?: ((session: WriteSession) => Promise<void>) | undefined;
}

/** Where a watcher puts incident detection that would hold up its next files. */
export interface Backlog {
  isFileWaiting(): boolean;
  /** Takes over what is dirty, if that is much. Says whether it has. */
  postpone(): boolean;
}

/** One process's turn as a writer to a state. What it leaves unfinished is finished by the next. */
export class WriteSession implements Author {
  readonly id = randomUUID();
  /** Holds the counts of the files that have been read and not yet stored. */
  readonly spool: Spool;
  readonly threads: IncidentThreads;
  readonly command;
  readonly signal;
  readonly logger;
  readonly sinks;
  readonly detectWith;
  /** Whether the incidents that it finds now raise alerts. */
  isLive: boolean;
  backlog: Backlog | undefined;
  private readonly release: () => void;

  constructor(
    readonly store: Store,
    options: SessionOptions,
  ) {
    this.command = options.command;
    this.signal = options.signal;
    this.logger = options.logger;
    this.sinks = options.sinks;
    this.detectWith = options.detectWith;
    this.isLive = options.isLive ?? false;
    this.spool = new Spool(store.folder);
    this.threads = new IncidentThreads(store, options.signal, options.threadTuning);
    this.release = store.locks.hold(this.id);
  }

  /** Shows how much of a file has been read, and stops the reading if the session is aborted. */
  trackProgress(file: InputFile, verb = 'reading'): void {
    file.signal = this.signal;
    file.onProgress = (share) => {
      this.signal.throwIfAborted();
      if (share < 1) this.logger.progress(`${verb} ${basename(file.path)}`, share, file.size);
    };
  }

  /** Call it where the state is consistent. Yields to the event loop, and throws if the session has been aborted. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal.throwIfAborted();
  }

  end(): void {
    void this.threads.end();
    this.spool.clear();
    this.release();
  }
}

/** Work goes to the database in slices of about this long, so that no other writer waits for more. */
const SLICE_MS = 50;

/** Groups lazily made items by the time that they take to make. Each group is made in one read transaction. */
export function* slices<T>(store: ReadStore, items: Iterator<T>): Generator<T[]> {
  for (let isDone = false; !isDone; ) {
    const slice: T[] = [];
    const deadline = performance.now() + SLICE_MS;
    store.read(() => {
      do {
        const next = items.next();
        if (next.done) isDone = true;
        else slice.push(next.value);
      } while (!isDone && performance.now() < deadline);
    });
    if (slice.length > 0) yield slice;
  }
}
