import { Worker } from 'node:worker_threads';
import type { MemoStats } from '../store/baselines.js';
import { Failure } from '../util/errors.js';
import type { WebSettings } from './settings.js';

export type ToServer = { readonly memo: MemoStats } | 'stop';
export type FromServer = { readonly log: string } | { readonly port: number } | { readonly failure: string };

export interface RunningServer {
  readonly port: number;
  /** Rejects if the server dies. */
  readonly ended: Promise<void>;
  /** Gives the metrics the figures of this thread's baseline memo. */
  reportMemoStats(stats: MemoStats): void;
  /** Rejects if the server had died. */
  stop(): Promise<void>;
}

const reported = new WeakMap<MemoStats, MemoStats>();

/** What a memo's figures have grown by since the last call. */
export function memoDelta(stats: MemoStats): MemoStats {
  const { hits = 0, misses = 0, built = 0 } = reported.get(stats) ?? {};
  reported.set(stats, { ...stats });
  return { hits: stats.hits - hits, misses: stats.misses - misses, built: stats.built - built };
}

/** Starts the server on a thread of its own, and resolves once it listens. The state must exist. */
export async function startServer(settings: WebSettings, log: (message: string) => void): Promise<RunningServer> {
  const worker = new Worker(new URL('http-server-worker.js', import.meta.url), { workerData: settings });
  const post = (message: ToServer) => worker.postMessage(message);
  const ended = new Promise<void>((resolve, reject) => worker.on('error', reject).on('exit', () => resolve()));
  const stop = () => {
    post('stop');
    return ended;
  };
  const port = await new Promise<number>((resolve, reject) => {
    ended.catch(reject);
    worker.on('message', (message: FromServer) => {
      if ('log' in message) log(message.log);
      else if ('port' in message) resolve(message.port);
      else stop().then(() => reject(new Failure(message.failure)), reject);
    });
  });
  return { port, ended, stop, reportMemoStats: (stats) => post({ memo: memoDelta(stats) }) };
}
