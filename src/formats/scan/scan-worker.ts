// The whole of a scanning thread.
import { parentPort, workerData } from 'node:worker_threads';
import type { Block } from './block-reader.js';
import { Scanner } from './scanner.js';

const scanner = new Scanner(workerData);
parentPort?.on('message', ({ bytes, start, end, lines }: Block) =>
  parentPort?.postMessage(scanner.scan(Buffer.from(bytes.buffer), start, end, lines)),
);
// Says that it is ready.
parentPort?.postMessage(0);
