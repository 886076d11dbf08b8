// Loaded into a command. Once its first file has been hashed, and before it is parsed, it waits until the file that
// STALL_WHILE names has been removed.
import { createHash } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';

const hashes = Object.getPrototypeOf(createHash('sha256'));
const { digest } = hashes;
hashes.digest = function (...args) {
  hashes.digest = digest;
  writeFileSync(process.env.STALL_WHILE, 'stalled\n');
  while (existsSync(process.env.STALL_WHILE)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  return digest.apply(this, args);
};
