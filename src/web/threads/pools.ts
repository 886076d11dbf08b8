import { Worker } from 'node:worker_threads';
import type { MemoStats } from '../../store/baselines.js';
import type { Answer } from '../api/answer.js';
import { type Lane, Rebuff } from '../api/route.js';
import type { WebSettings } from '../settings.js';
import type { FromLane, Job, ToLane } from './messages.js';

const MAX_WAITING = 500;
/** A thread that has had nothing to do for so long gives its memory back. */
const IDLE_MS = 5 * 60 * 1000;
/** Every page needs this one at once, so it is always ready. */
const READY: Lane = 'counts';

interface Listener {
  note(message: string): void;
  memo(added: MemoStats): void;
}

class Thread {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  /** The jobs that can be shared and have not begun. */
  private readonly queued = new Map<string, Promise<Answer>>();
  private idle: NodeJS.Timeout | undefined;
  private current: { resolve(answer: Answer): void; reject(error: unknown): void } | undefined;

  constructor(
    private readonly name: Lane,
    private readonly settings: WebSettings,
    private readonly listener: Listener,
  ) {}

  start(): Worker {
    if (this.worker) return this.worker;
    const worker = new Worker(new URL('web-lane.js', import.meta.url), { workerData: this.settings });
    worker.on('message', (message: FromLane) => {
      if ('note' in message) return this.listener.note(message.note);
      this.listener.memo(message.memo);
      this.current?.resolve(message.answer);
    });
    // One that runs out of memory costs its own request, and the next gets a new thread.
    worker.on('error', (error) => {
      if (this.worker !== worker) return;
      this.worker = undefined;
      this.current?.reject(error);
    });
    this.worker = worker;
    return worker;
  }

  run(job: Job, isWanted: () => boolean, key?: string): Promise<Answer> {
    const same = key === undefined ? undefined : this.queued.get(key);
    if (same) return same;
    if (this.waiting >= MAX_WAITING) throw new Rebuff(503, `too many ${this.name} are waiting; try again shortly`);
    this.waiting++;
    clearTimeout(this.idle);
    const turn = () =>
      new Promise<Answer>((resolve, reject) => {
        if (key !== undefined) this.queued.delete(key);
        if (!isWanted()) throw new Rebuff(503, 'the request was given up');
        this.current = { resolve, reject };
        this.start().postMessage(job satisfies ToLane);
      });
    const answer = this.queue.then(turn).finally(() => {
      if (--this.waiting === 0 && this.name !== READY) this.idle = setTimeout(() => this.stop(), IDLE_MS).unref();
    });
    if (key !== undefined) this.queued.set(key, answer);
    this.queue = answer.catch(() => {});
    return answer;
  }

  stop(): void {
    this.worker?.postMessage('stop' satisfies ToLane);
    this.worker = undefined;
  }
}

/** Work that could take long, kept off the thread that answers requests. */
export class Lanes {
  private readonly threads = new Map<Lane, Thread>();
  private isStopped = false;

  constructor(
    private readonly settings: WebSettings,
    private readonly listener: Listener,
  ) {
    this.thread(READY).start();
  }

  /** A job that is no longer wanted when its turn comes is not begun. Those that wait with one key are done once. */
  run(lane: Lane, job: Job, isWanted: () => boolean, key?: string): Promise<Answer> {
    return this.thread(lane).run(job, () => !this.isStopped && isWanted(), key);
  }

  /** Each thread ends at its next sound point. */
  stop(): void {
    this.isStopped = true;
    for (const thread of this.threads.values()) thread.stop();
  }

  private thread(lane: Lane): Thread {
    if (!this.threads.has(lane)) this.threads.set(lane, new Thread(lane, this.settings, this.listener));
    return this.threads.get(lane)!;
  }
}
