import type { Prediction } from '../domain/prediction.js';
import { InputError } from '../formats/errors.js';
import type { InputFile } from '../formats/input-file.js';
import type { RecordHints } from '../formats/records/cell-format.js';
import type { Scorer } from '../formats/records/read-columns.js';
import { Evaluator } from '../ml/evaluate.js';
import { baselineComparison, evaluationResults } from '../render/models/results.js';
import { Failure } from '../util/errors.js';
import { evaluateFile } from './models.js';

/** The result of `model evaluate`. A failure is only a warning, as the file still gets its predictions. */
async function tryEvaluate(scorer: Scorer, file: InputFile, hints: RecordHints) {
  const { model } = scorer;
  try {
    const evaluator = new Evaluator(scorer);
    const warnings = await evaluateFile(evaluator, scorer, file, hints);
    const result = evaluator.finish();
    const verdict = baselineComparison(model, result.scores, result.baselineScores);
    return { evaluation: { ...evaluationResults(result).object, verdict }, warnings };
  } catch (error) {
    if (!(error instanceof Failure || error instanceof InputError)) throw error;
    return { evaluation: null, warnings: [`the model cannot be measured on this file: ${error.message}`] };
  }
}

interface Options {
  readonly hints: RecordHints;
  /** Also evaluate the model, if the records hold its target. */
  readonly evaluate: boolean;
  onBatch(batch: readonly Prediction[]): void;
}

/** Scores a file of event records, and stores nothing. */
export async function scoreRecords(scorer: Scorer, file: InputFile, { hints, evaluate, onBatch }: Options) {
  let hasTarget = false;
  const { records, problems, skippedParts } = await scorer.scoreFile(
    file,
    (batch) => {
      hasTarget ||= batch.some(({ actual }) => actual !== null);
      onBatch(batch);
    },
    hints,
  );
  const evaluated = hasTarget && evaluate ? await tryEvaluate(scorer, file, hints) : undefined;
  return {
    records,
    rejected: problems.rejects.length,
    warnings: [...new Set([...skippedParts, ...problems.all, ...(evaluated?.warnings ?? [])])],
    evaluation: evaluated?.evaluation ?? null,
  };
}
