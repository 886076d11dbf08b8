import { closeSync, existsSync, openSync, readSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isStateDatabase } from '../store/migrations.js';
import { DATABASE } from '../store/state-errors.js';
import type { ReadStore } from '../store/store.js';
import { codeOf, Failure, messageOf } from '../util/errors.js';
import { syncToDisk } from '../util/files.js';

/** A state's database is, and a backup is not. Only the header is read: opening it as a database would change its folder. */
function isInWalMode(path: string): boolean {
  const [file, header] = [openSync(path, 'r'), Buffer.alloc(20)];
  readSync(file, header);
  closeSync(file);
  return header.toString('latin1', 0, 6) === 'SQLite' && header[18] === 2;
}

function checkTarget(folder: string, path: string): void {
  if (!existsSync(path)) return;
  const refuse = (why: string) => new Failure(`${path} ${why}; give the name of a new file`);
  if (statSync(path).isDirectory()) throw refuse('is a folder');
  // Closing this state's own file would drop the locks on it, so that is never opened.
  if (realpathSync(path) === realpathSync(join(folder, DATABASE)) || isInWalMode(path))
    throw refuse('is the database of a state');
  if (!isStateDatabase(path)) throw refuse('is there already, and is no backup');
}

/** Writes a copy of the database as of one moment, which appears whole or not at all. Returns its size in bytes. */
export function backUp(store: Pick<ReadStore, 'folder' | 'copyTo'>, path: string): number {
  checkTarget(store.folder, path);
  const part = `${path}.${process.pid}.part`;
  try {
    rmSync(part, { force: true });
    store.copyTo(resolve(part));
    syncToDisk(part);
    renameSync(part, path);
    syncToDisk(dirname(path));
  } catch (error) {
    if (existsSync(part)) rmSync(part);
    if (/^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error))) throw error;
    throw new Failure(
      `cannot write ${path}; check that its folder exists, can be written and has room (${messageOf(error)})`,
    );
  }
  return statSync(path).size;
}
