import type { FileHandler } from '../pipeline/handlers.js';
import { type Outcome, outcomeOf } from '../pipeline/outcome.js';
import type { WriteSession } from '../pipeline/session.js';
import {
  type FolderOptions,
  type FolderOutcome,
  folderOnceSource,
  type WatchOptions,
  watchedFolderSource,
} from '../sources/watched-folder/watched-folder.js';
import { ingestFrom } from './ingest.js';
import type { WATCH_OPTIONS } from './options/counts.js';
import { DEFAULT_SETTLE_SECONDS, type Given } from './options/options.js';
import { type Basics, readConfigIn } from './options/resolved.js';

export const watchOptions = (
  options: Basics & Omit<Given<typeof WATCH_OPTIONS>, 'model'>,
  handlers: readonly FileHandler[] | undefined,
): Omit<FolderOptions, 'onBatch'> => ({
  handlers,
  readConfig: readConfigIn(options),
  from: options.from,
  settleMs: (options.settle ?? DEFAULT_SETTLE_SECONDS) * 1000,
  trigger: { everyMs: (options.trigger ?? 0) * 1000, maxFiles: options.maxFilesPerTrigger ?? Number.POSITIVE_INFINITY },
});

/** Ingests the files in a folder, and then those dropped into it, until the session is aborted. */
export async function watchFolder(session: WriteSession, folder: string, options: WatchOptions): Promise<void> {
  await ingestFrom(session, watchedFolderSource(folder, options));
}

/** Ingests what is new in a folder now. Returns the outcome of all of its batches together. */
export async function watchOnce(session: WriteSession, folder: string, options: FolderOptions): Promise<Outcome> {
  const entries: number[] = [];
  const onBatch = (batch: FolderOutcome) => {
    for (const { id } of batch.files) entries.push(id);
    options.onBatch(batch);
  };
  await ingestFrom(session, folderOnceSource(folder, { ...options, onBatch }));
  return outcomeOf(session.store, entries);
}
