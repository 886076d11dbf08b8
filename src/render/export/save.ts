import { createWriteStream, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';

import { DATABASE } from '../../store/state-errors.js';
import { Failure, messageOf } from '../../util/errors.js';
import { syncToDisk } from '../../util/files.js';
import { isGzipped } from './format.js';

type Export = { readonly chunks: Iterable<string | Uint8Array> };

/** A stream that makes each chunk only when the last has been consumed. */
const streamOf = ({ chunks }: Export): Readable => Readable.from(chunks, { highWaterMark: 1 });

/** Streams an export to any destination, at that one's pace, and leaves it open. */
export const writeExport = (exported: Export, destination: Writable): Promise<void> =>
  pipeline(streamOf(exported), destination, { end: false });

async function write(exported: Export, path: string, signal: AbortSignal): Promise<void> {
  const pipeTo = (file: string) =>
    pipeline([streamOf(exported), ...(isGzipped(path) ? [createGzip()] : []), createWriteStream(file)], { signal });
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory()) throw new Failure(`${path} is a folder; give the name of a file`);
  // Renaming would put a file in the place of a pipe or a device.
  if (found && !found.isFile()) return pipeTo(path);

  const target = found ? realpathSync(path) : path;
  if (basename(target).startsWith(DATABASE))
    throw new Failure(`${path} is named as the database of a state is; give another name`);
  // A watcher ignores files that end in .part.
  const part = `${target}.${process.pid}.part`;
  try {
    await pipeTo(part);
    syncToDisk(part);
    renameSync(part, target);
    syncToDisk(dirname(target));
  } finally {
    rmSync(part, { force: true });
  }
}

/** Writes a file that appears whole or not at all. Until then, any earlier file of that name stays. */
export async function saveExport(exported: Export, path: string, signal: AbortSignal): Promise<void> {
  try {
    await write(exported, path, signal);
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new Failure(
      `cannot write ${path}; check that its folder exists, can be written and has room (${messageOf(error)})`,
    );
  }
}
