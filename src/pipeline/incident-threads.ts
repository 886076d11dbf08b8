import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { Piscina } from 'piscina';
import { findsIncidents } from '../domain/verdict.js';
import type { DirtyIncidents } from '../store/incident-work.js';
import type { Store } from '../store/store.js';
import type { Detection } from './find-incidents.js';

export interface WorkerData {
  readonly folder: string;
  readonly stopFlag: Int32Array;
}

/** To work out the common factor, or to look at some of a list of dirty marks. Each list has its own number. */
export type Task = { readonly session: string } | { readonly marks: readonly DirtyIncidents[]; readonly list: number };

export interface Batch {
  readonly detections: readonly Detection[];
  readonly milliseconds: number;
}

export interface ThreadTuning {
  readonly threads: number;
  /** A thread takes as long to start, and to compile the detectors, as about so many stations' days take. */
  readonly minDays: number;
}

/** Each thread takes about 50 MB, and this one has to store what all find. */
export const DEFAULT_THREADS: ThreadTuning = { threads: Math.min(4, availableParallelism() - 1), minDays: 10_000 };

/** A batch takes about so long, and has at most so many stations. */
const [BATCH_MS, MAX_BATCH] = [60, 500];
/** A thread has so many batches at a time, so that it is not idle while this one is busy. */
const BATCHES_A_THREAD = 4;

type Pool = Piscina<Task, Batch | undefined>;

/** If a thread dies as it starts, the pool only emits an error, and would leave the task waiting for ever. */
const runOn = (pool: Pool, task: Task) =>
  new Promise<Batch | undefined>((resolve, reject) => {
    pool.once('error', reject);
    pool
      .run(task)
      .then(resolve, reject)
      .finally(() => pool.off('error', reject));
  });

/** The threads that find a session's incidents where there is much to do. If they fail, this one does their work. */
export class IncidentThreads {
  private pool: Promise<Pool> | undefined;
  private lists = 0;
  private readonly running = new Set<Promise<unknown>>();
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));

  constructor(
    private readonly store: Store,
    private readonly signal: AbortSignal,
    readonly tuning = DEFAULT_THREADS,
  ) {}

  /** A user's own detector may keep something from count to count, or print, so it runs on this thread alone. */
  private get canRun(): boolean {
    const settings = this.store.settings.get();
    return this.tuning.threads > 0 && findsIncidents(settings) && settings.detectorModules.length === 0;
  }

  get areStarted(): boolean {
    return this.pool !== undefined;
  }

  areWorthStarting(session: string): boolean {
    return this.canRun && this.store.incidentWork.hasDirtyBlocks(session, this.tuning.minDays);
  }

  /** Starts them early, while a file with so many stations' days is still being stored. */
  expect(days: number): void {
    if (days >= this.tuning.minDays && this.canRun) this.start();
  }

  start(): void {
    const { threads } = this.tuning;
    this.pool ??= import('piscina').then(({ Piscina }) => {
      Atomics.store(this.stopFlag, 0, 0);
      // Found from the package's root, so that the source finds it too.
      const root = pathToFileURL(createRequire(import.meta.url).resolve('atrwatch/package.json'));
      const pool: Pool = new Piscina({
        filename: new URL('dist/incident-worker.js', root).href,
        workerData: { folder: this.store.folder, stopFlag: this.stopFlag } satisfies WorkerData,
        minThreads: threads,
        maxThreads: threads,
        concurrentTasksPerWorker: BATCHES_A_THREAD,
        resourceLimits: { maxYoungGenerationSizeMb: 16 },
      });
      return pool.setMaxListeners(0).on('error', () => {});
    });
  }

  /** Undefined if the thread failed. */
  private run(task: Task): Promise<Batch | undefined> {
    const result = Promise.resolve(this.pool)
      .then((pool) => pool && runOn(pool, task))
      .catch(() => undefined)
      .finally(() => this.running.delete(result));
    this.running.add(result);
    return result;
  }

  async updateNetwork(session: string): Promise<void> {
    const stop = () => Atomics.store(this.stopFlag, 0, 1);
    this.signal.addEventListener('abort', stop);
    await this.run({ session });
    this.signal.removeEventListener('abort', stop);
  }

  /** Gives each station's result, in the order of `marks`. Once `other` has settled, this thread takes batches too. */
  async *detect(
    marks: readonly DirtyIncidents[],
    here: (marks: readonly DirtyIncidents[]) => readonly Detection[],
    other: Promise<unknown>,
  ): AsyncGenerator<readonly Detection[]> {
    const queue: {
      marks: readonly DirtyIncidents[];
      batch?: Batch | undefined;
      pending?: Promise<void> | undefined;
    }[] = [];
    const list = ++this.lists;
    const places = this.tuning.threads * BATCHES_A_THREAD;
    let [next, size, isFree] = [0, 1, false];
    const freed = other.then(() => {
      isFree = true;
    });
    freed.catch(() => {});
    const take = () => {
      const entry: (typeof queue)[number] = { marks: marks.slice(next, next + size) };
      next += entry.marks.length;
      queue.push(entry);
      return entry;
    };
    const finish = (entry: (typeof queue)[number], batch: Batch | undefined) => {
      Object.assign(entry, { batch, pending: undefined });
      const fitting = batch ? Math.floor((entry.marks.length * BATCH_MS) / batch.milliseconds) : size;
      size = Math.max(1, Math.min(fitting, 2 * size, MAX_BATCH));
    };
    const runHere = (entry: (typeof queue)[number]) => {
      const began = performance.now();
      finish(entry, { detections: here(entry.marks), milliseconds: performance.now() - began });
    };
    // Results wait here for those before them, so no more than so many are made ahead.
    const hasRoom = () => next < marks.length && queue.length < 4 * places;
    const fillPlaces = () => {
      while (hasRoom() && this.running.size < places && Atomics.load(this.stopFlag, 0) === 0) {
        const entry = take();
        entry.pending = this.run({ marks: entry.marks, list }).then((batch) => {
          finish(entry, batch);
          if (batch) fillPlaces();
        });
      }
    };

    while (next < marks.length || queue.length > 0) {
      fillPlaces();
      const ready = queue.splice(0, queue.findIndex(({ pending }) => pending) >>> 0);
      for (const entry of ready) if (!entry.batch) runHere(entry);
      if (ready.length > 0) yield ready.flatMap(({ batch }) => batch!.detections);
      else if (isFree && hasRoom()) runHere(take());
      else await Promise.race([...queue.flatMap(({ pending }) => pending ?? []), ...(isFree ? [] : [freed])]);
      await setImmediate();
    }
  }

  /** A thread must not be ended while it is in SQLite, so this waits for those that are at work. */
  async end(): Promise<void> {
    const { pool } = this;
    if (!pool) return;
    Atomics.store(this.stopFlag, 0, 1);
    await Promise.all(this.running);
    this.pool = undefined;
    await (await pool).destroy();
  }
}
