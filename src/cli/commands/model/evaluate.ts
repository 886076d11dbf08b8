import { evaluateModel, loadScorer } from '../../../app/models.js';
import type { MODEL_EVALUATE_OPTIONS } from '../../../app/options/model.js';
import { evaluationResults, modelWarnings } from '../../../render/models/results.js';
import type { Action } from '../../command.js';
import { warn } from '../../output/terminal.js';
import { firstAndFiles, modelLogger, output, outputFormat, resultsLines } from './io.js';

export const run: Action<typeof MODEL_EVALUATE_OPTIONS> = async ({ options, words }) => {
  const [model, paths] = firstAndFiles(words, 'a model', options);
  const format = outputFormat(options, [...paths, model, options.join]);
  const scorer = await loadScorer(model, options.join, modelLogger);
  const results = evaluationResults(await evaluateModel(scorer, paths, options, modelLogger));
  await output(options.out, (canvas) => resultsLines(results, format, canvas));
  for (const caution of modelWarnings(results.model)) warn(caution);
  return 0;
};
