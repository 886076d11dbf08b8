import { createHash } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { OrderedThread } from '../util/ordered-thread.js';

/** Takes the SHA-256 of a file's chunks. */
interface Hasher {
  update(chunk: Buffer): void;
  /** Waits until some memory may be written over. */
  release(memory: Buffer): Promise<unknown> | undefined;
  /** Undefined if it failed. */
  digest(): Promise<string | undefined> | string;
  end(): Promise<void> | undefined;
}

/** A thread takes as long to start as about a third of this takes to hash. */
const MIN_THREAD_BYTES = 128 * 1024 * 1024;

export function hashOnThread(script = new URL('hash-worker.js', import.meta.url)): Hasher {
  const thread = new OrderedThread<Buffer | null, string>(script);
  const inUse = new WeakMap<ArrayBufferLike, Promise<unknown>>();
  return {
    update: (chunk) => void inUse.set(chunk.buffer, thread.ask(chunk)),
    release: (memory) => inUse.get(memory.buffer),
    digest: () => thread.ask(null),
    end: () => thread.end(),
  };
}

/** Hashing is a third of what the main thread does to read a file. Many bytes in shared memory go to another. */
export function newHasher(sharedBytes: number): Hasher {
  if (sharedBytes >= MIN_THREAD_BYTES && availableParallelism() > 1) return hashOnThread();
  const hash = createHash('sha256');
  return {
    update: (chunk) => void hash.update(chunk),
    release: () => undefined,
    digest: () => hash.digest('hex'),
    end: () => undefined,
  };
}
