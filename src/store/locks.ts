import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { codeOf, Failure } from '../util/errors.js';

/** A lock file is made a moment before it is locked, so a young one is never swept. */
const SWEEP_AFTER_MS = 60_000;

function removeIfWritable(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // On a disk that has become read-only it stays, and means nothing without its lock.
  }
}

/** Holds the system's lock on an empty file, through SQLite. Returns the function that releases it. */
export function holdLock(path: string, timeout = 5000): () => void {
  const lock = new Database(path, { timeout });
  try {
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    throw error;
  }
  return () => lock.close();
}

/**
 * Shows which writers are alive. Each holds SQLite's lock on an empty file of its own, which the
 * operating system releases however the process ends. A process id could be reused, or be another container's.
 */
export class SessionLocks {
  private readonly folder: string;

  constructor(stateFolder: string) {
    this.folder = join(stateFolder, 'runs');
  }

  /** Returns the function that releases it. */
  hold(session: string): () => void {
    mkdirSync(this.folder, { recursive: true });
    const release = holdLock(join(this.folder, session));
    return () => {
      release();
      removeIfWritable(join(this.folder, session));
    };
  }

  isAlive(session: string): boolean {
    let probe: Database.Database | undefined;
    try {
      probe = new Database(join(this.folder, session), { readonly: true, fileMustExist: true, timeout: 0 });
      probe.pragma('schema_version');
      return false;
    } catch (error) {
      return codeOf(error) === 'SQLITE_BUSY';
    } finally {
      probe?.close();
    }
  }

  /** Whether any writer is alive, other than `except`. */
  areHeld(except?: string): boolean {
    return (
      existsSync(this.folder) && readdirSync(this.folder).some((session) => session !== except && this.isAlive(session))
    );
  }

  /** Removes the files of sessions that were killed. */
  sweep(): void {
    for (const session of readdirSync(this.folder)) {
      const made = statSync(join(this.folder, session), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Date.now() - made > SWEEP_AFTER_MS && !this.isAlive(session))
        rmSync(join(this.folder, session), { force: true });
    }
  }
}

/** Two that start together each hold the lock for a moment, to look at it. */
const WATCHER_WAIT_MS = 300;

function holderIn(path: string): string {
  try {
    return ` (${readFileSync(path, 'utf8').trim() || 'just starting'})`;
  } catch {
    return '';
  }
}

/** Makes this process the one watcher of a state, and returns the function that ends that. A dead one's lock is gone. */
export function claimWatch(stateFolder: string, watched: string): () => void {
  const holderFile = join(stateFolder, 'watcher.txt');
  mkdirSync(stateFolder, { recursive: true });
  let release: () => void;
  try {
    release = holdLock(join(stateFolder, 'watcher.lock'), WATCHER_WAIT_MS);
  } catch (error) {
    if (codeOf(error) !== 'SQLITE_BUSY') throw error;
    throw new Failure(
      `another watcher is using the state in ${stateFolder}${holderIn(holderFile)}. Stop that one, or give another --state`,
    );
  }
  try {
    writeFileSync(
      holderFile,
      `process ${process.pid} on ${hostname()}, watching ${watched} since ${new Date().toISOString()}\n`,
    );
  } catch {
    // On a full disk it goes unnamed. The lock is what counts.
  }
  return () => {
    removeIfWritable(holderFile);
    release();
  };
}
