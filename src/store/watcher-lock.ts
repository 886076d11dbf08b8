import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf, Failure } from '../util/errors.js';
import { holdLock } from './session-locks.js';

/** Two that start together each hold the lock for a moment, to look at it. */
const WAIT_MS = 300;

function holderIn(path: string): string {
  try {
    return ` (${readFileSync(path, 'utf8').trim() || 'just starting'})`;
  } catch {
    return '';
  }
}

/** Makes this process the one watcher of a state, and returns the function that ends that. A dead one's lock is gone. */
export function claimWatch(stateFolder: string, watched: string): () => void {
  const note = join(stateFolder, 'watcher.txt');
  mkdirSync(stateFolder, { recursive: true });
  let release: () => void;
  try {
    release = holdLock(join(stateFolder, 'watcher.lock'), WAIT_MS);
  } catch (error) {
    if (codeOf(error) !== 'SQLITE_BUSY') throw error;
    throw new Failure(
      `another watcher is using the state in ${stateFolder}${holderIn(note)}. Stop that one, or give another --state`,
    );
  }
  try {
    writeFileSync(
      note,
      `process ${process.pid} on ${hostname()}, watching ${watched} since ${new Date().toISOString()}\n`,
    );
  } catch {
    // On a full disk it goes unnamed. The lock is what counts.
  }
  return () => {
    try {
      rmSync(note, { force: true });
    } catch {
      // On a disk that has become read-only it stays, and means nothing without the lock.
    }
    release();
  };
}
