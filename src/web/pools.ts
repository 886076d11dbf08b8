import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { mkdir, open, rm, writeFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import type { HttpBindings } from '@hono/node-server';
import type { RouteConfig } from '@hono/zod-openapi';
import type { Context } from 'hono';
import { LRUCache } from 'lru-cache';
import pLimit, { type LimitFunction } from 'p-limit';
import { Piscina } from 'piscina';
import { statOf } from '../formats/find-files.js';
import { megabytes } from '../formats/limits.js';
import type { MemoStats } from '../store/baselines.js';
import { messageOf } from '../util/errors.js';
import { type Bindings, hasJsonBody, httpError, type Pool } from './api/route.js';
import type { Task, TaskResult, WorkerData } from './api-worker.js';

// Uploads and downloads go through temporary files with random names, so that neither is ever all in memory.

/** A younger file may be another server's. */
const STALE_MS = 24 * 60 * 60 * 1000;

const folderIn = (state: string) => join(state, 'transit');

async function withTempFile<T>(state: string, work: (path: string) => Promise<T>): Promise<T> {
  await mkdir(folderIn(state), { recursive: true });
  const path = join(folderIn(state), randomUUID());
  return work(path).finally(() => rm(path, { force: true }));
}

/** Removes what a server left when it was killed. */
export function removeStaleFiles(state: string): void {
  const folder = folderIn(state);
  for (const path of statOf(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [])
    if (Date.now() - (statOf(path)?.mtimeMs ?? 0) > STALE_MS) rmSync(path, { force: true });
}

/** Hono's `bodyLimit` is no use here: it holds a chunked body in memory. */
async function saveUpload(request: IncomingMessage, path: string, maxBytes: number): Promise<void> {
  if (request.headers['content-type']?.startsWith('multipart/'))
    throw httpError(415, 'send the file itself as the body, not in a form: curl --data-binary @counts.csv');
  const checkSize = (bytes: number) => {
    const advice = 'gzip it, drop it into the watched folder, or raise --max-upload';
    if (bytes > maxBytes) throw httpError(413, `the file is larger than ${megabytes(maxBytes)}; ${advice}`);
  };
  async function* chunks() {
    let bytes = 0;
    // The connection stays open after an error, so that the 413 can be sent.
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      bytes += chunk.length;
      checkSize(bytes);
      yield chunk;
    }
  }
  checkSize(Number(request.headers['content-length']));
  await writeFile(path, chunks(), { flag: 'wx', mode: 0o600 });
}

/** The file may be removed once this resolves. */
async function sendDownload(outgoing: ServerResponse, path: string, headers: Headers): Promise<Response> {
  const file = await open(path);
  headers.set('Content-Length', String((await file.stat()).size));
  const stream = file.createReadStream();
  if (outgoing.destroyed) stream.destroy();
  outgoing.once('close', () => stream.destroy());
  return new Response(Readable.toWeb(stream) as ReadableStream, { headers });
}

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
  async forward(c: Context<{ Bindings: HttpBindings }>, config: RouteConfig, pool: Pool): Promise<Response> {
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
