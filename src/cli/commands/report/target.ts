import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import type { Format } from '../../../app/options/options.js';
import { DATABASE } from '../../../store/state-errors.js';
import { Failure, messageOf, UsageError } from '../../../util/errors.js';

/** A `site` is a folder of pages. */
export type Document = 'html' | 'md' | 'xlsx' | 'site';

const BY_EXTENSION: Readonly<Record<string, Format | Document>> = {
  '.html': 'html',
  '.xlsx': 'xlsx',
  '.md': 'md',
  '.csv': 'csv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.txt': 'table',
};

export const isDocument = (form: Format | Document): form is Document => ['html', 'md', 'xlsx', 'site'].includes(form);

/** `mayBeSite` if the command asks for all stations. */
export function formOf(out: string | undefined, format: Format | undefined, mayBeSite: boolean): Format | Document {
  if (out === undefined) return format ?? 'table';
  if (basename(out).startsWith(DATABASE))
    throw new UsageError(`${out} is named as the database of a state is; give another name`);
  const extension = extname(out)
    .toLowerCase()
    .replace(/^\.htm$/, '.html');
  const named = /[\\/]$/.test(out) ? undefined : BY_EXTENSION[extension];
  if (format && named && isDocument(named))
    throw new UsageError(`--format ${format} is not for a file that ends in ${extension}; leave it out`);
  const form = format ?? named;
  if (form) return form;
  // `report.pdf` is a mistake, and `reports-2024.10` a folder.
  const isFolder =
    !/^\.[a-z]+$/.test(extension) || /[\\/]$/.test(out) || statSync(out, { throwIfNoEntry: false })?.isDirectory();
  if (mayBeSite && isFolder) return 'site';
  throw new UsageError(
    `--out must end in ${Object.keys(BY_EXTENSION).join(', ')}, or come with --format; for a folder of pages: report --all --out DIR`,
  );
}

export function save(path: string, content: string | Uint8Array, makesFolder = false): void {
  try {
    if (makesFolder) mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  } catch (error) {
    throw new Failure(`cannot write ${path}; check that its folder exists and can be written (${messageOf(error)})`);
  }
}
