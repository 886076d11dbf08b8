import { setTimeout } from 'node:timers/promises';
import pRetry from 'p-retry';
import type { Store } from '../store/store.js';
import { messageOf } from '../util/errors.js';

/**
 * A destination for committed events. It reads them from an event table, after the position that the store keeps under
 * its name, and moves that position only once they have been delivered. So it delivers in order, loses nothing to a
 * failure or a crash, and leaves a repeat out or gives it the same id. Users' text must stay text in what it writes:
 * ingest removes control characters from it, and the sink escapes whatever its receiver would read as markup.
 *
 * A `Sink` is flushed by the writer after each commit. An `AsyncSink` is flushed in the background, and never holds up
 * ingest. To add one, build on `LogSink` or `alertSinkType`, which keep the position, and list it in sinks/registry.ts.
 */
export interface Sink<Result extends number | Promise<number> = number> {
  readonly name: string;
  /** Delivers the events after its position, and returns the number of batches. After a throw it may be called again. */
  flush(store: Store, options?: FlushOptions): Result;
}

export type AsyncSink = Sink<Promise<number>>;

export interface FlushOptions {
  readonly signal: AbortSignal;
  /** The sink may first wait for more events to join a batch. */
  readonly linger?: boolean;
}

/** A receiver did not accept a batch. The message holds no secret, and so can be logged. */
export class DeliveryError extends Error {
  constructor(
    message: string,
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

/** Brings each sink up to the event tables. */
export function publish({ store, sinks }: { readonly store: Store; readonly sinks: readonly Sink[] }): void {
  for (const sink of sinks) sink.flush(store);
}

const POLL_MS = 250;
/** The jitter keeps many watchers from coming back at a receiver together. */
const BACKOFF = { retries: Number.POSITIVE_INFINITY, minTimeout: 500, maxTimeout: 5 * 60 * 1000, randomize: true };

/** Flushes a sink as events come, until the signal aborts. No failure ends it, and each is logged once. */
export async function publishInBackground(
  store: Store,
  sink: AsyncSink,
  signal: AbortSignal,
  { note, warn }: Record<'note' | 'warn', (message: string) => void>,
): Promise<void> {
  let [lastError, retryAt] = ['', 0];
  async function attempt(): Promise<void> {
    if (retryAt > Date.now()) await setTimeout(retryAt - Date.now() + 1, undefined, { signal });
    try {
      const sent = await sink.flush(store, { signal, linger: true });
      if (lastError && sent > 0) note(`alert ${sink.name} is getting through again`);
      lastError = '';
    } catch (error) {
      signal.throwIfAborted();
      if (messageOf(error) !== lastError) warn(`alert ${sink.name}: ${messageOf(error)}. It is kept, and tried again`);
      lastError = messageOf(error);
      if (error instanceof DeliveryError) retryAt = Date.now() + error.retryAfterMs;
      // p-retry would give up on a TypeError.
      throw new DeliveryError(lastError);
    }
  }
  try {
    for (;;) {
      await pRetry(attempt, { ...BACKOFF, signal });
      await setTimeout(POLL_MS, undefined, { signal });
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}
