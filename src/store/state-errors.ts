import { codeOf, Failure, messageOf } from '../util/errors.js';

export const DATABASE = 'atrwatch.db';

/** The state cannot be used. If that may pass, a watcher waits for it to. */
export class StateFault extends Failure {
  constructor(
    message: string,
    readonly mayPass: boolean,
  ) {
    super(message);
  }
}

const DAMAGED = `${DATABASE} is damaged, and has been left as it is; restore a backup, or read the files again into another --state`;

const REMEDIES: readonly [code: RegExp, remedy: string, mayPass: boolean][] = [
  [/^(SQLITE_FULL|ENOSPC|EDQUOT|EFBIG|SQLITE_IOERR_SHMSIZE)/, 'the disk is full; make room', true],
  [
    /^(SQLITE_(READONLY|CANTOPEN|PERM)|EACCES|EPERM|EROFS)/,
    'it is read-only or cannot be written; check its disk and permissions, or give another --state',
    true,
  ],
  [
    /^(EEXIST|ENOTDIR|EISDIR|ENOENT)/,
    'a file is in the way, or a folder is gone; check the path, or give another --state',
    false,
  ],
  [/^SQLITE_(NOTADB|CORRUPT)/, DAMAGED, false],
  [/^SQLITE_(BUSY|PROTOCOL)/, 'another program has held it locked for a minute; end that program', true],
  [/^(SQLITE_IOERR|EIO)/, 'the disk reported an error; check it, and that it is not full', true],
];

const fault = (folder: string, remedy: string, detail: string, mayPass: boolean) =>
  new StateFault(`the state in ${folder} cannot be used: ${remedy} (${detail})`, mayPass);

export const damagedState = (folder: string, detail: string): StateFault => fault(folder, DAMAGED, detail, false);

/** Puts a fault of the disk or database in plain words. Any other error is returned as it is. */
export function explainStoreError(error: unknown, folder: string): unknown {
  if (codeOf(error) === 'ERR_DLOPEN_FAILED' || messageOf(error).startsWith('Could not locate the bindings file'))
    return new Failure('SQLite has not been built for this version of Node. Run: npm rebuild better-sqlite3');
  const [, remedy, mayPass = false] = REMEDIES.find(([code]) => code.test(codeOf(error))) ?? [];
  return remedy ? fault(folder, remedy, messageOf(error), mayPass) : error;
}
