import type { CutoffRule } from '../domain/cutoff.js';
import type { ReadConfig } from '../formats/read-config.js';
import { acceptUnder } from './accept.js';
import { finishBatch } from './conclude.js';
import type { FileHandler } from './handlers.js';
import { type LoadedFile, load } from './load.js';
import type { Outcome } from './outcome.js';
import { BatchReader, commonFolder } from './read.js';
import type { WriteSession } from './session.js';

/** The whole way for files named to a command, which always have the last word: read, load, accept, judge. */
export async function ingestFiles(
  session: WriteSession,
  paths: readonly string[],
  readConfig: ReadConfig,
  rule: CutoffRule,
  name?: string,
  handlers?: readonly FileHandler[],
): Promise<Outcome> {
  const reader = new BatchReader(session, readConfig, undefined, handlers);
  reader.naming = { root: commonFolder(paths), isUpload: name !== undefined };
  reader.expect(paths);
  const loaded: LoadedFile[] = [];
  for (const path of paths) {
    const file = await reader.read(path, name);
    if (file) loaded.push(await load(session, file));
    session.spool.clear();
  }
  acceptUnder(session, loaded, rule);
  return finishBatch(session, loaded, reader.others);
}
