import type { MODEL_EVALUATE_OPTIONS } from '../../../app/options/model.js';
import { Evaluator } from '../../../ml/evaluate.js';
import { usingFile } from '../../../ml/using-file.js';
import { evaluationResults } from '../../../render/models/results.js';
import { cautionsOf } from '../../../render/models/text/measures.js';
import type { Action } from '../../command.js';
import { print, screen, UNSTYLED, warn } from '../../output/terminal.js';
import { checkOutput, firstAndFiles, formatFor, writeWhole } from './files.js';
import { scorerFor, withProgress } from './reading.js';
import { resultsLines } from './results.js';

export const run: Action<typeof MODEL_EVALUATE_OPTIONS> = async ({ options, words }) => {
  const [model, paths] = firstAndFiles(words, 'a model', options);
  const { out, join } = options;
  checkOutput(out, [...paths, model, join]);
  const format = out === undefined ? (options.format ?? 'table') : formatFor(out, options.format);
  const scorer = await scorerFor(model, join);
  const evaluator = new Evaluator(scorer, paths.length);
  for (const path of paths)
    await usingFile(path, async (file) => {
      for (const warning of await evaluator.add(withProgress(file), options)) warn(`${path}: ${warning}`);
      if (scorer.model.training.files.includes((await file.fingerprint()).sha256))
        warn(`${path}: the model was trained on this file, so these scores flatter it`);
    });
  const results = evaluationResults(evaluator.finish());
  if (out === undefined) await print(resultsLines(results, format, screen()));
  else await writeWhole(out, (write) => write(resultsLines(results, format, UNSTYLED)));
  for (const caution of cautionsOf(results.model)) warn(caution);
  return 0;
};
