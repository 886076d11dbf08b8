import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import type { ModelLogger } from '../../../app/models.js';
import { DEFAULT_STATE, type Format } from '../../../app/options/options.js';
import type { Basics } from '../../../app/options/resolved.js';
import { filesIn, statOf } from '../../../formats/find-files.js';
import { entriesOf, entryFields, type Results, resultsPage, resultsText } from '../../../render/models/results.js';
import type { Canvas } from '../../../render/text.js';
import { DATABASE } from '../../../store/state-errors.js';
import { codeOf, Failure, messageOf, UsageError } from '../../../util/errors.js';
import { dataLines, objectText } from '../../output/formats.js';
import { logger, note, print, screen, UNSTYLED, warn } from '../../output/terminal.js';

export type OutputFormat = Format | 'html';

export function resultsLines(results: Results, format: OutputFormat, canvas: Canvas): Iterable<string> {
  if (format === 'html') return [resultsPage(results)];
  if (format === 'csv') return dataLines(format, entryFields(results), entriesOf(results));
  return format === 'table' ? resultsText(results, canvas) : [objectText(format, results.object)];
}

/** The word that comes first, and the files named after it. A folder stands for those in it. */
export function firstAndFiles([first = '', ...rest]: readonly string[], what: string, { state }: Basics) {
  if (rest.length === 0) throw new UsageError(`give ${what}, and then at least one file of records`);
  const paths = rest.flatMap((path) => (statOf(path)?.isDirectory() ? filesIn(path, state ?? DEFAULT_STATE) : path));
  if (paths.length === 0) throw new Failure(`there is no file in ${rest.join(', ')}`);
  return [first, paths] as const;
}

type Paths = readonly (string | undefined)[];

/** Checks, before work that may take minutes, that the output can be written and is none of the inputs. */
export function checkOutput(path: string | undefined, inputs: Paths): void {
  if (path === undefined) return;
  const existing = statOf(path);
  if (existing && !existing.isFile()) throw new UsageError(`${path} is not a file; name one to write`);
  if (!statOf(dirname(path))?.isDirectory()) throw new UsageError(`cannot write ${path}: there is no such folder`);
  if (basename(path).startsWith(DATABASE))
    throw new UsageError(`${path} is named as the database of a state is; give another name`);
  const isSame = (input = '') => existing && statOf(input)?.ino === existing.ino && statOf(input)?.dev === existing.dev;
  if (inputs.some(isSame)) throw new UsageError(`${path} is one of this command's inputs; name another file to write`);
}

const BY_EXTENSION: Readonly<Record<string, OutputFormat>> = {
  '.html': 'html',
  '.htm': 'html',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.csv': 'csv',
  '.txt': 'table',
};

export function formatFor(path: string, otherwise?: Format): OutputFormat {
  const format = BY_EXTENSION[extname(path).toLowerCase()] ?? otherwise;
  if (format) return format;
  throw new UsageError(`${path} must end in ${Object.keys(BY_EXTENSION).join(', ')}, to say what to write`);
}

/** The file appears whole or not at all, so that a watcher never reads half a model. */
export async function writeWhole(path: string, fill: (write: (lines: Iterable<string>) => void) => unknown) {
  const temporary = `${path}.${process.pid}.part`;
  const discard = () => rmSync(temporary, { force: true });
  process.once('exit', discard).once('SIGINT', () => process.exit(130));
  try {
    const descriptor = openSync(temporary, 'wx');
    try {
      await fill((lines) => writeFileSync(descriptor, Array.from(lines, (line) => `${line}\n`).join('')));
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, path);
  } catch (error) {
    throw /^E[A-Z]+$/.test(codeOf(error)) ? new Failure(`cannot write ${path} (${messageOf(error)})`) : error;
  }
  note(`Wrote ${path}.`);
}

export const modelLogger: ModelLogger = { ...logger, warn };

/** Checks `--out`, and gives the format to write. */
export function outputFormat({ out, format }: Basics & { out?: string }, inputs: Paths): OutputFormat {
  checkOutput(out, inputs);
  return out === undefined ? (format ?? 'table') : formatFor(out, format);
}

export const output = (path: string | undefined, linesFor: (canvas: Canvas) => Iterable<string>): Promise<void> =>
  path === undefined ? print(linesFor(screen())) : writeWhole(path, (write) => write(linesFor(UNSTYLED)));
