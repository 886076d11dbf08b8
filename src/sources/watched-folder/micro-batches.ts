import { defer, EMPTY, exhaustMap, type Observable, of, repeat, switchMap, tap, timer } from 'rxjs';
import { modifiedAt, oldestFirst } from '../../formats/find-files.js';

/** Files that arrive within this long of each other were dropped together. */
const GATHER_MS = 15;

export interface Trigger {
  /** The least time from the start of one batch to the start of the next. */
  readonly everyMs: number;
  readonly maxFiles: number;
}

/** Keeps batches `everyMs` apart. */
export class Pacer {
  private lastBatch = Number.NEGATIVE_INFINITY;

  constructor(readonly trigger: Trigger) {}

  get waitMs(): number {
    return Math.max(0, this.lastBatch + this.trigger.everyMs - performance.now());
  }

  begin(): void {
    this.lastBatch = performance.now();
  }
}

/**
 * Gathers paths into batches and handles one batch at a time, after `ready`. This is the back-pressure: while a
 * batch is being handled, arrivals wait as names alone, each once, and nothing more is read.
 */
export function microBatches<T>(
  pacer: Pacer,
  ready: Promise<unknown>,
  handle: (paths: string[]) => Promise<T>,
): (paths: Observable<string>) => Observable<T> {
  return (paths) => {
    // With the modification time that each had when it was last announced.
    const waiting = new Map<string, number>();
    const nextBatch = () => {
      const batch = oldestFirst(waiting.keys(), (path) => waiting.get(path)!).slice(0, pacer.trigger.maxFiles);
      for (const path of batch) waiting.delete(path);
      pacer.begin();
      return handle(batch);
    };
    const drain = defer(() => ready).pipe(
      switchMap(() => timer(Math.max(GATHER_MS, pacer.waitMs))),
      switchMap(nextBatch),
      repeat({ delay: () => (waiting.size > 0 ? of(0) : EMPTY) }),
    );
    return paths.pipe(
      tap((path) => waiting.set(path, modifiedAt(path))),
      exhaustMap(() => drain),
    );
  };
}
