import { resolve } from 'node:path';
import { trainModel } from '../../../app/models.js';
import type { TRAIN_OPTIONS } from '../../../app/options/model.js';
import { loadRecipe } from '../../../formats/records/load-model.js';
import { SHORTEST_RECIPE } from '../../../ml/constants.js';
import { modelText } from '../../../ml/model-file.js';
import { modelWarnings, trainingResults } from '../../../render/models/results.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { note, print, screen, warn } from '../../output/terminal.js';
import { checkOutput, firstAndFiles, formatFor, modelLogger, output, resultsLines } from './io.js';

export const run: Action<typeof TRAIN_OPTIONS> = async ({ options, words }) => {
  const what = `a recipe (a name from model recipe, or a file such as ${SHORTEST_RECIPE})`;
  const [name, paths] = firstAndFiles(words, what, options);
  const { out, report, join, format = 'table' } = options;
  if (/\.html?$/i.test(out ?? '')) throw new UsageError(`--out is the model's file; for a page give --report ${out}`);
  for (const path of [out, report]) checkOutput(path, [...paths, name, join]);
  if (out && report && resolve(out) === resolve(report)) throw new UsageError('give --out and --report a file each');
  const reportFormat = report === undefined ? undefined : formatFor(report);

  const recipe = await loadRecipe(name, options.variant);
  const workerScript = new URL('trial-worker.js', import.meta.url);
  const training = await trainModel(recipe, paths, { ...options, workerScript }, modelLogger);
  const results = trainingResults(training);
  // A reader that closes the pipe ends the command, so the files come first.
  if (out !== undefined) await output(out, () => [modelText(training.model)]);
  if (report && reportFormat) await output(report, (canvas) => resultsLines(results, reportFormat, canvas));
  await print(resultsLines(results, format, screen()));
  for (const caution of modelWarnings(training.model)) warn(caution);
  if (out === undefined && format === 'table') note('The model was not kept; --out MODEL saves it.');
  return 0;
};
