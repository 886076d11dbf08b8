import type { Prediction } from '../domain/prediction.js';
import type { InputFile } from '../formats/input-file.js';
import type { RecordHints } from '../formats/records/spelling.js';
import { InputError } from '../formats/refusal.js';
import { Evaluator } from '../ml/evaluate.js';
import type { Scorer } from '../ml/scorer.js';
import { evaluationResults } from '../render/models/results.js';
import { verdictOf } from '../render/models/text/measures.js';
import { Failure } from '../util/errors.js';

/** The result of `model evaluate`. A failure is only a warning, as the file still gets its predictions. */
async function tryEvaluate(scorer: Scorer, file: InputFile, hints: RecordHints) {
  const { model } = scorer;
  try {
    const evaluator = new Evaluator(scorer);
    const warnings = await evaluator.add(file, hints);
    if (model.training.files.includes((await file.fingerprint()).sha256))
      warnings.push('the model was trained on this file, so these scores flatter it');
    const result = evaluator.finish();
    const verdict = verdictOf(model, result.scores, result.baselineScores);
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
  const { records, remarks, passedOver } = await scorer.scoreFile(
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
    rejected: remarks.rejects.length,
    warnings: [...new Set([...passedOver, ...remarks.all, ...(evaluated?.warnings ?? [])])],
    evaluation: evaluated?.evaluation ?? null,
  };
}
