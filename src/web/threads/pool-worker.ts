// A lane's thread. It is given one job at a time.
import { parentPort, workerData } from 'node:worker_threads';
import { answered, answerTo } from '../api/answer.js';
import type { Context } from '../api/route.js';
import { ROUTES } from '../api/routes.js';
import { CurrentStore } from '../current-store.js';
import type { WebSettings } from '../settings.js';
import { type FromLane, type Job, memoMeter, type ToLane } from './messages.js';

const settings: WebSettings = workerData;
const port = parentPort!;
const current = new CurrentStore(settings.folder);
const stop = new AbortController();
const { signal } = stop;
const meter = memoMeter();

const tell = (message: FromLane) => port.postMessage(message, 'answer' in message ? [message.answer.body.buffer] : []);
const note = (text: string) => tell({ note: text });

async function work({ route, input, file }: Job): Promise<void> {
  try {
    const store = current.get();
    const writing: Context['writing'] = async (command, task) => {
      const { withSession } = await import('../../app/session.js');
      return withSession(store, { command, settings: {}, signal, logger: { note, progress() {} } }, task);
    };
    const answer = await answered(ROUTES[route]!, input, { store, settings, file, signal, writing, note });
    tell({ answer, memo: meter(store.baselines.stats) });
  } catch (error) {
    tell({ answer: answerTo(error, settings.folder, note), memo: { hits: 0, misses: 0, built: 0 } });
  }
}

let working = Promise.resolve();
port.on('message', async (message: ToLane) => {
  if (message !== 'stop') {
    working = work(message);
    return;
  }
  stop.abort();
  await working;
  current.close();
  port.close();
});
