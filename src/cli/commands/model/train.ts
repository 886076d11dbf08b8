import { resolve } from 'node:path';
import type { TRAIN_OPTIONS } from '../../../app/options/model.js';
import { modelText } from '../../../ml/file/model-file.js';
import { loadRecipe } from '../../../ml/recipe/load.js';
import { MODEL_DEFAULTS, SHORTEST_RECIPE } from '../../../ml/training/choices.js';
import { train } from '../../../ml/training/train.js';
import { trainingResults } from '../../../render/models/results.js';
import { cautionsOf } from '../../../render/models/text/measures.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { logger, note, print, screen, UNSTYLED, warn } from '../../output/terminal.js';
import { checkOutput, firstAndFiles, formatFor, writeWhole } from './files.js';
import { resultsLines } from './results.js';

const MAX_FOLDS = 20;

export const run: Action<typeof TRAIN_OPTIONS> = async ({ options, words }) => {
  const [name, paths] = firstAndFiles(
    words,
    `a recipe (a name from model recipe, or a file such as ${SHORTEST_RECIPE})`,
    options,
  );
  const { out, report, join, tune = false, split = MODEL_DEFAULTS.split, seed = MODEL_DEFAULTS.seed } = options;
  const { folds = tune ? MODEL_DEFAULTS.tuningFolds : MODEL_DEFAULTS.folds, format = 'table' } = options;
  if (folds > MAX_FOLDS) throw new UsageError(`--folds must be at most ${MAX_FOLDS}`);
  if (/\.html?$/i.test(out ?? '')) throw new UsageError(`--out is the model's file; for a page give --report ${out}`);
  checkOutput(out, [...paths, name, join]);
  checkOutput(report, [...paths, name, join]);
  if (out && report && resolve(out) === resolve(report)) throw new UsageError('give --out and --report a file each');
  const reportFormat = report === undefined ? undefined : formatFor(report);

  const recipe = await loadRecipe(name, options.variant);
  const workerScript = new URL('trial-worker.js', import.meta.url);
  const training = await train(
    recipe,
    paths,
    { learners: options.learner, split, seed, folds, tune, join, hints: options, workerScript },
    { ...logger, warn },
  );
  const results = trainingResults(training);
  // A reader that closes the pipe ends the command, so the files come first.
  if (out !== undefined) await writeWhole(out, (write) => write([modelText(training.model)]));
  if (report && reportFormat) await writeWhole(report, (write) => write(resultsLines(results, reportFormat, UNSTYLED)));
  await print(resultsLines(results, format, screen()));
  for (const caution of cautionsOf(training.model)) warn(caution);
  if (out === undefined && format === 'table') note('The model was not kept; --out MODEL saves it.');
  return 0;
};
