import { basename } from 'node:path';
import type { InputFile } from '../../../formats/input-file.js';
import { readLookup } from '../../../formats/records/lookup.js';
import { loadModel } from '../../../ml/file/model-file.js';
import { Scorer } from '../../../ml/scorer.js';
import { UsageError } from '../../../util/errors.js';
import { logger, warn } from '../../output/terminal.js';

export async function scorerFor(path: string, join: string | undefined): Promise<Scorer> {
  const model = await loadModel(path);
  if (join === undefined) return new Scorer(model);
  if (!model.recipe.join) throw new UsageError(`the recipe of ${path} has no join, so leave out --join`);
  return new Scorer({ ...model, lookup: await readLookup(join, model.recipe.join, warn) });
}

export function withProgress(file: InputFile): InputFile {
  file.onProgress = (share) => logger.progress(`reading ${basename(file.path)}`, share, file.size);
  return file;
}
