import { createHash } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { hashOnThread } from '../../src/formats/hasher.js';
import { ROOT } from '../support/command.js';

async function hashed(script, texts) {
  const hasher = hashOnThread(pathToFileURL(`${ROOT}dist/${script}`));
  const memory = Buffer.from(new SharedArrayBuffer(8));
  for (const text of texts) {
    await hasher.release(memory);
    hasher.update(memory.subarray(0, memory.write(text)));
  }
  return hasher.digest().finally(() => hasher.end());
}

test('a thread hashes each chunk before its memory is used again', async () => {
  expect(await hashed('hash-worker.js', ['one', 'two', 'three'])).toBe(
    createHash('sha256').update('onetwothree').digest('hex'),
  );
});

test('a thread that fails gives no hash, and holds nothing up', async () => {
  expect(await hashed('nowhere.js', ['one', 'two'])).toBeUndefined();
});
