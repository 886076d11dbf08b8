import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { codeOf } from '../util/errors.js';

/** A lock file is made a moment before it is locked, so a young one is never swept. */
const SWEEP_AFTER_MS = 60_000;

/** Holds the system's lock on an empty file, through SQLite. Returns the function that lets it go. */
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
 * Tells the living writers from the dead. Each holds SQLite's lock on an empty file of its own, which the
 * operating system lets go however the process ends. A process id could be reused, or be another container's.
 */
export class SessionLocks {
  private readonly folder: string;

  constructor(stateFolder: string) {
    this.folder = join(stateFolder, 'runs');
  }

  /** Returns the function that lets it go. */
  hold(run: string): () => void {
    mkdirSync(this.folder, { recursive: true });
    const release = holdLock(join(this.folder, run));
    return () => {
      release();
      try {
        rmSync(join(this.folder, run), { force: true });
      } catch {
        // On a disk that has become read-only it stays, for a later run to sweep.
      }
    };
  }

  isAlive(run: string): boolean {
    let probe: Database.Database | undefined;
    try {
      probe = new Database(join(this.folder, run), { readonly: true, fileMustExist: true, timeout: 0 });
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
    return existsSync(this.folder) && readdirSync(this.folder).some((run) => run !== except && this.isAlive(run));
  }

  /** Removes the files of runs that were killed. */
  sweep(): void {
    for (const run of readdirSync(this.folder)) {
      const made = statSync(join(this.folder, run), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Date.now() - made > SWEEP_AFTER_MS && !this.isAlive(run)) rmSync(join(this.folder, run), { force: true });
    }
  }
}
