// A thread that works out the common factor, and finds incidents for another to store.
import { workerData } from 'node:worker_threads';
import { MAX_TIME } from '../domain/time.js';
import { Store } from '../store/store.js';
import { detectEach } from './find-incidents.js';
import type { Batch, Task, WorkerData } from './incident-threads.js';
import { networkReader, updateNetwork } from './network.js';

const { folder, stopFlag }: WorkerData = workerData;
/** Opened by the first task, since a thread that has none may be ended at any moment. */
let opened: Store | undefined;
let network: { list: number; on: ReturnType<typeof networkReader> } | undefined;

export default function run(task: Task): Batch | undefined {
  opened ??= Store.open(folder);
  const store = opened;
  if ('session' in task) {
    for (const _ of updateNetwork(store, task.session)) if (Atomics.load(stopFlag, 0) !== 0) break;
    return undefined;
  }
  if (Atomics.load(stopFlag, 0) !== 0) return undefined;
  if (network?.list !== task.list) network = { list: task.list, on: networkReader(store) };
  const { on } = network;
  const began = performance.now();
  const found = store.read(() => [...detectEach(store, task.marks, MAX_TIME, on)]);
  // A monitor cannot pass between threads.
  const detections = found.map(({ result, ...rest }) => ({
    ...rest,
    result: result && { ...result, live: undefined },
  }));
  return { detections, milliseconds: performance.now() - began };
}
