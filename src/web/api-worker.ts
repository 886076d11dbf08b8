/// <reference lib="es2024.sharedmemory" />
// A pool's thread. It has the API's routes without the guards, and is given one request at a time.
import { parentPort, workerData } from 'node:worker_threads';
import { OpenAPIHono } from '@hono/zod-openapi';
import type { MemoStats } from '../store/baselines.js';
import { onError, type PoolBindings } from './api/route.js';
import { addRoute, ROUTES, withUnjudgedHeader } from './api/routes.js';
import { CurrentStore } from './current-store.js';
import { memoDelta } from './server.js';
import type { WebSettings } from './settings.js';

export interface WorkerData {
  readonly settings: WebSettings;
  /** Shared memory that becomes 1 when the server stops. Unlike a message, a thread that is starting cannot miss it. */
  readonly stopFlag: Int32Array;
}

export interface Task {
  readonly method: string;
  readonly url: string;
  readonly body?: string;
  readonly file?: string;
}

export interface TaskResult {
  readonly status: number;
  readonly headers: [string, string][];
  readonly body: Uint8Array<ArrayBuffer>;
  /** What the task added to the baseline memo's figures. */
  readonly memo: MemoStats | undefined;
}

const { settings, stopFlag }: WorkerData = workerData;
const current = new CurrentStore(settings.folder);
const log = (message: string) => parentPort!.postMessage(message);
const stop = new AbortController();
const { signal } = stop;
Promise.resolve(Atomics.waitAsync(stopFlag, 0, 0).value).then(() => stop.abort());

const write: PoolBindings['write'] = async (command, work, isLive) => {
  const { withSession } = await import('../app/session.js');
  const logger = { note: log, progress() {} };
  return withSession(current.get(), { command, isLive, settings: {}, signal, logger }, work);
};

const app = new OpenAPIHono<{ Bindings: PoolBindings }>();
app.onError(onError);
for (const route of ROUTES) addRoute(app, withUnjudgedHeader(route));

export default async function handle({ method, url, body, file = '' }: Task): Promise<TaskResult> {
  const request = new Request(url, { method, body: body ?? null });
  const response = await app.fetch(request, { settings, current, log, file, signal, write });
  return {
    status: response.status,
    headers: [...response.headers],
    body: new Uint8Array(await response.arrayBuffer()),
    memo: current.memoStats && memoDelta(current.memoStats),
  };
}
