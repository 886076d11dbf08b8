import { setTimeout as sleep } from 'node:timers/promises';
import { BehaviorSubject, filter, firstValueFrom, fromEvent, map, switchMap, take, takeUntil, timer } from 'rxjs';
import { modifiedAt, oldestFirst } from '../../formats/find-files.js';

/** Files that arrive within this long of each other were dropped together. */
const GATHER_MS = 15;

export interface Trigger {
  /** The least time from the start of one batch to the start of the next. */
  readonly everyMs: number;
  readonly maxFiles: number;
}

/** The paths that wait to be read, each once, handed out in micro-batches. */
export class FileQueue {
  /** With the modification time that each had when it was last added. */
  private readonly waiting = new Map<string, number>();
  private readonly delayed = new Map<string, NodeJS.Timeout>();
  private readonly changes = new BehaviorSubject<void>(undefined);
  private lastBatchAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly trigger: Trigger,
    private readonly signal: AbortSignal,
  ) {}

  add(path: string): void {
    this.waiting.set(path, modifiedAt(path));
    this.changes.next();
  }

  /** Replaces any earlier delay for the same path. */
  addAfter(path: string, ms: number): void {
    clearTimeout(this.delayed.get(path));
    const add = () => {
      this.delayed.delete(path);
      this.add(path);
    };
    this.delayed.set(path, setTimeout(add, ms + 1));
  }

  /** Whether `next` has files to give without waiting for the trigger. */
  get isReady(): boolean {
    return this.waiting.size > 0 && this.untilTriggerMs() === 0;
  }

  isDelayed(path: string): boolean {
    return this.delayed.has(path);
  }

  /** Makes `next` throw. */
  fail(error: unknown): void {
    this.changes.error(error);
  }

  /** Waits for files and for the trigger. Gives the oldest first, or undefined once the signal has aborted. */
  async next(): Promise<string[] | undefined> {
    if (this.signal.aborted) return undefined;
    const batches = this.changes.pipe(
      filter(() => this.waiting.size > 0),
      take(1),
      switchMap(() => timer(Math.max(GATHER_MS, this.untilTriggerMs()))),
      map(() => this.dequeue()),
      takeUntil(fromEvent(this.signal, 'abort')),
    );
    return firstValueFrom(batches, { defaultValue: undefined });
  }

  /** The trigger's interval is counted from now. */
  startBatch(): void {
    this.lastBatchAt = performance.now();
  }

  async waitForTrigger(): Promise<void> {
    await sleep(this.untilTriggerMs(), undefined, { signal: this.signal });
    this.startBatch();
  }

  close(): void {
    for (const timeout of this.delayed.values()) clearTimeout(timeout);
  }

  private untilTriggerMs(): number {
    return Math.max(0, this.lastBatchAt + this.trigger.everyMs - performance.now());
  }

  private dequeue(): string[] {
    const batch = oldestFirst(this.waiting.keys(), (path) => this.waiting.get(path)!).slice(0, this.trigger.maxFiles);
    for (const path of batch) this.waiting.delete(path);
    this.startBatch();
    return batch;
  }
}
