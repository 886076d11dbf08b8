// A thread that hashes the chunks that it is sent, and answers each. The last message is null, and its answer the hash.
import { createHash } from 'node:crypto';
import { parentPort } from 'node:worker_threads';

const hash = createHash('sha256');
parentPort?.on('message', (chunk: Uint8Array | null) => {
  if (chunk) hash.update(chunk);
  parentPort?.postMessage(chunk ? '' : hash.digest('hex'));
});
// Says that it is ready.
parentPort?.postMessage('');
