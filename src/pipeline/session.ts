import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { Spool } from '../formats/collect/spool.js';
import type { Author } from '../store/ledger.js';
import type { Store } from '../store/store.js';
import type { Sink } from './sink.js';

/** How a run speaks to whoever started it, apart from its results. */
export interface Logger {
  /** Something that the user should know. */
  note(message: string): void;
  /** What is under way, the share of it that is done, and its size if it is a file. */
  progress(task: string, share: number, bytes?: number): void;
}

export const LIVE_COMMANDS = ['watch', 'serve', 'upload'];

/** One process's turn as a writer to a state. What it leaves unfinished is finished by the next. */
export class WriteSession implements Author {
  readonly id = randomUUID();
  /** Holds the counts of the files that have been read and not yet stored. */
  readonly spool: Spool;
  /** Whether it takes counts as they come. What follows from those is news, and what follows from a replay is not. */
  isLive: boolean;
  private readonly release: () => void;

  constructor(
    readonly store: Store,
    readonly command: string,
    readonly signal: AbortSignal,
    readonly logger: Logger,
    readonly sinks: readonly Sink[],
    /** What it does with the stations that are due, in place of `settle`. The parts of a cluster each have their own way. */
    readonly detectWith?: (session: WriteSession) => Promise<void>,
  ) {
    this.isLive = LIVE_COMMANDS.includes(command);
    this.spool = new Spool(store.folder);
    this.release = store.locks.hold(this.id);
  }

  /** A point at which the state is sound: lets signals in, and throws if the run has been told to stop. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal.throwIfAborted();
  }

  end(): void {
    this.spool.clear();
    this.release();
  }
}

/** Work goes to the database in slices of about this long, so that no other writer waits for more. */
const SLICE_MS = 50;

/** Groups lazily made items by the time that they take to make. Each group is made in one reading of the store. */
export function* slices<T>(store: Store, items: Iterator<T>): Generator<T[]> {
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
