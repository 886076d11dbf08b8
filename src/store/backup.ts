import { closeSync, existsSync, openSync, readSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import Database from 'better-sqlite3';
import { codeOf, Failure, messageOf } from '../util/errors.js';
import { syncToDisk } from '../util/files.js';
import { checkVersion } from './migrations.js';
import { DATABASE } from './state-errors.js';
import type { Store } from './store.js';

/** A state's database is, and a backup is not. Only the header is read: opening it as a database would change its folder. */
function isInWalMode(path: string): boolean {
  const [file, header] = [openSync(path, 'r'), Buffer.alloc(20)];
  readSync(file, header);
  closeSync(file);
  return header.toString('latin1', 0, 6) === 'SQLite' && header[18] === 2;
}

function checkTarget(store: Store, path: string): void {
  if (!existsSync(path)) return;
  const refuse = (why: string) => new Failure(`${path} ${why}; give the name of a new file`);
  if (statSync(path).isDirectory()) throw refuse('is a folder');
  // Closing this state's own file would drop the locks on it, so that is never opened.
  if (realpathSync(path) === realpathSync(join(store.folder, DATABASE)) || isInWalMode(path))
    throw refuse('is the database of a state');
  const found = new Database(path, { readonly: true });
  try {
    if (checkVersion(found) === 0) throw refuse('is there already, and is no backup');
  } catch {
    throw refuse('is there already, and is no backup');
  } finally {
    found.close();
  }
}

/** Writes a copy of the database as of one moment, which appears whole or not at all. Returns its size in bytes. */
export function backUp(store: Store, path: string): number {
  checkTarget(store, path);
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
