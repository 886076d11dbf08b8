import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { DEFAULT_STATE, type Format } from '../../../app/options/options.js';
import type { Basics } from '../../../app/options/resolved.js';
import { filesIn, statOf } from '../../../formats/find-files.js';
import { DATABASE } from '../../../store/state-errors.js';
import { codeOf, Failure, messageOf, UsageError } from '../../../util/errors.js';
import { note } from '../../output/terminal.js';

/** The word that comes first, and the files named after it. A folder stands for those in it. */
export function firstAndFiles(
  [first = '', ...rest]: readonly string[],
  what: string,
  { state }: Basics,
): [string, string[]] {
  if (rest.length === 0) throw new UsageError(`give ${what}, and then at least one file of records`);
  const paths = rest.flatMap((path) => (statOf(path)?.isDirectory() ? filesIn(path, state ?? DEFAULT_STATE) : path));
  if (paths.length === 0) throw new Failure(`there is no file in ${rest.join(', ')}`);
  return [first, paths];
}

/** Before work that may take minutes: whether its result has somewhere to go, and would replace none of its inputs. */
export function checkOutput(path: string | undefined, inputs: readonly (string | undefined)[]): void {
  if (path === undefined) return;
  const there = statOf(path);
  if (there && !there.isFile()) throw new UsageError(`${path} is not a file; name one to write`);
  if (!statOf(dirname(path))?.isDirectory()) throw new UsageError(`cannot write ${path}: there is no such folder`);
  if (basename(path).startsWith(DATABASE))
    throw new UsageError(`${path} is named as the database of a state is; give another name`);
  const isSame = (input = '') => there && statOf(input)?.ino === there.ino && statOf(input)?.dev === there.dev;
  if (inputs.some(isSame)) throw new UsageError(`${path} is one of this command's inputs; name another file to write`);
}

const BY_EXTENSION: Readonly<Record<string, Format | 'html'>> = {
  '.html': 'html',
  '.htm': 'html',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.csv': 'csv',
  '.txt': 'table',
};

export function formatFor(path: string, otherwise?: Format): Format | 'html' {
  const format = BY_EXTENSION[extname(path).toLowerCase()] ?? otherwise;
  if (format) return format;
  throw new UsageError(`${path} must end in ${Object.keys(BY_EXTENSION).join(', ')}, to say what to write`);
}

/** The file appears whole or not at all, so that a watcher never reads half a model. */
export async function writeWhole(
  path: string,
  fill: (write: (lines: Iterable<string>) => void) => unknown,
): Promise<void> {
  const draft = `${path}.${process.pid}.part`;
  const discard = () => rmSync(draft, { force: true });
  process.once('exit', discard).once('SIGINT', () => process.exit(130));
  try {
    const descriptor = openSync(draft, 'wx');
    try {
      await fill((lines) => writeFileSync(descriptor, Array.from(lines, (line) => `${line}\n`).join('')));
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, path);
  } catch (error) {
    throw /^E[A-Z]+$/.test(codeOf(error)) ? new Failure(`cannot write ${path} (${messageOf(error)})`) : error;
  }
  note(`Wrote ${path}.`);
}
