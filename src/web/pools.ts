import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import { LRUCache } from 'lru-cache';
import pLimit, { type LimitFunction } from 'p-limit';
import { Piscina } from 'piscina';
import type { MemoStats } from '../store/baselines.js';
import { messageOf } from '../util/errors.js';
import { type Bindings, type Config, hasJsonBody, httpError, type Pool } from './api/route.js';
import type { Task, TaskResult, WorkerData } from './api-worker.js';
import { saveUpload, sendDownload, withTempFile } from './spool.js';

const MAX_QUEUED = 500;
/** A thread that has been idle for so long exits, to free its memory. */
const IDLE_MS = 5 * 60 * 1000;

const toResponse = ({ body, status, headers }: TaskResult) => new Response(body, { status, headers });

/** One thread for each kind of longer work, so that a request waits only behind its like. */
export class Pools {
  /** Tasks wait in `queue`, as piscina's way to cancel one kills its thread if it has begun. */
  private readonly pools = new Map<Pool, { piscina: Piscina<Task, TaskResult>; queue: LimitFunction }>();
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));
  /** Every open page makes the same reads after a change. They share a task while it is queued, and then its result. */
  private readonly queuedReads = new Map<string, Promise<TaskResult>>();
  private readonly cache = new LRUCache<string, TaskResult>({
    max: 200,
    maxSize: 16 * 1024 * 1024,
    sizeCalculation: ({ body }) => body.length,
  });

  constructor(
    private readonly env: Bindings,
    private readonly onMemoStats: (added: MemoStats) => void,
  ) {
    this.pool('counts');
  }

  /** Has a valid request handled on its pool's thread. */
  async forward(c: Context<{ Bindings: HttpBindings }>, config: Config, pool: Pool): Promise<Response> {
    const { method } = config;
    const { url } = c.req;
    if (hasJsonBody(config)) return toResponse(await this.run(pool, { method, url, body: await c.req.text() }));
    const isDownload = pool === 'downloads' || (c.req.query('format') ?? 'json') !== 'json';
    if (method === 'get' && !isDownload) return toResponse(await this.read(pool, url));

    const { incoming, outgoing } = c.env;
    const { folder, maxUploadBytes } = this.env.settings;
    return withTempFile(folder, async (file) => {
      if (method === 'post') await saveUpload(incoming, file, maxUploadBytes);
      const result = await this.run(method === 'get' ? 'downloads' : pool, { method, url, file }, () => {
        // An upload that has arrived whole is ingested, whether or not its sender waits for the response.
        if (outgoing.destroyed && pool !== 'uploads') throw httpError(503, 'the request was given up');
      });
      const headers = new Headers(result.headers);
      return headers.has('Content-Disposition') ? sendDownload(outgoing, file, headers) : toResponse(result);
    });
  }

  /** Aborts the running tasks, and ends each thread once its task has returned. */
  async stop(): Promise<void> {
    Atomics.store(this.stopFlag, 0, 1);
    Atomics.notify(this.stopFlag, 0);
    await Promise.all([...this.pools.values()].map(({ piscina, queue }) => queue(() => piscina.destroy())));
  }

  private async read(pool: Pool, url: string): Promise<TaskResult> {
    const key = `${this.env.current.version()} ${url}`;
    const cached = this.cache.get(key);
    if (cached) return cached;
    const task =
      this.queuedReads.get(url) ?? this.run(pool, { method: 'get', url }, () => this.queuedReads.delete(url));
    this.queuedReads.set(url, task);
    const result = await task;
    if (result.status === 200) this.cache.set(key, result);
    return result;
  }

  private run(name: Pool, task: Task, onStart = () => {}): Promise<TaskResult> {
    this.throwIfStopped();
    const { piscina, queue } = this.pool(name);
    if (queue.pendingCount >= MAX_QUEUED) throw httpError(503, `too many ${name} are waiting; try again shortly`);
    return queue(async () => {
      onStart();
      this.throwIfStopped();
      const result = await piscina.run(task);
      if (result.memo) this.onMemoStats(result.memo);
      return result;
    });
  }

  private throwIfStopped(): void {
    if (this.stopFlag[0]) throw httpError(503, 'the server is stopping; try again');
  }

  private pool(name: Pool) {
    if (!this.pools.has(name)) {
      const { settings, log } = this.env;
      const piscina = new Piscina<Task, TaskResult>({
        filename: new URL('api-worker.js', import.meta.url).href,
        workerData: { settings, stopFlag: this.stopFlag } satisfies WorkerData,
        // Every page needs `counts` at once, so its thread is always there.
        minThreads: name === 'counts' ? 1 : 0,
        maxThreads: 1,
        idleTimeout: IDLE_MS,
        // With atomics, an idle thread's event loop is blocked.
        atomics: 'disabled',
      });
      piscina.on('message', log).on('error', (error) => log(`the thread for ${name} failed: ${messageOf(error)}`));
      this.pools.set(name, { piscina, queue: pLimit(1) });
    }
    return this.pools.get(name)!;
  }
}
