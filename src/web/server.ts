import { Worker } from 'node:worker_threads';
import type { MemoStats } from '../store/baselines.js';
import { Failure } from '../util/errors.js';
import type { WebSettings } from './settings.js';
import { type FromServer, memoMeter, type ToServer } from './threads/messages.js';

export interface RunningServer {
  readonly port: number;
  /** Rejects if the server dies. */
  readonly ended: Promise<void>;
  /** Gives the metrics the figures of this thread's baseline memo. */
  printCacheStats(stats: MemoStats): void;
  /** Rejects if the server had died. */
  stop(): Promise<void>;
}

/** Starts the server on a thread of its own, and resolves once it listens. The state must exist. */
export async function startServer(settings: WebSettings, note: (message: string) => void): Promise<RunningServer> {
  const worker = new Worker(new URL('web-server.js', import.meta.url), { workerData: settings });
  const tell = (message: ToServer) => worker.postMessage(message);
  const ended = new Promise<void>((resolve, reject) => worker.on('error', reject).on('exit', () => resolve()));
  const stop = () => {
    tell('stop');
    return ended;
  };
  const port = await new Promise<number>((resolve, reject) => {
    ended.catch(reject);
    worker.on('message', (message: FromServer) => {
      if ('note' in message) note(message.note);
      else if ('port' in message) resolve(message.port);
      else stop().then(() => reject(new Failure(message.failure)), reject);
    });
  });
  const meter = memoMeter();
  return { port, ended, stop, printCacheStats: (stats) => tell({ memo: meter(stats) }) };
}
