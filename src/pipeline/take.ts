import type { CutoffRule } from '../domain/cutoff.js';
import type { Guidance } from '../formats/read-config.js';
import { acceptUnder } from './accept.js';
import { conclude } from './conclude.js';
import type { FileHandler } from './handlers.js';
import { type LoadedFile, load } from './load.js';
import type { Outcome } from './outcome.js';
import { BatchReader, commonFolder } from './read.js';
import type { Run } from './session.js';

/** The whole way for files named to a command, which always have the last word: read, load, accept, judge. */
export async function takeFiles(
  run: Run,
  paths: readonly string[],
  guidance: Guidance,
  rule: CutoffRule,
  name?: string,
  handlers?: readonly FileHandler[],
): Promise<Outcome> {
  const reader = new BatchReader(run, guidance, undefined, handlers);
  reader.naming = { root: commonFolder(paths), isUpload: name !== undefined };
  reader.expect(paths);
  const loaded: LoadedFile[] = [];
  for (const path of paths) {
    const file = await reader.read(path, name);
    if (file) loaded.push(await load(run, file));
    run.spool.clear();
  }
  acceptUnder(run, loaded, rule);
  return conclude(run, loaded, reader.others);
}
