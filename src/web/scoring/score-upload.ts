import { closeSync, openSync, renameSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { InputFile } from '../../formats/input-file.js';
import type { RecordHints } from '../../formats/records/spelling.js';
import { InputError } from '../../formats/refusal.js';
import { Evaluator } from '../../ml/evaluate.js';
import type { Scorer } from '../../ml/scorer.js';
import { evaluationResults } from '../../render/models/results.js';
import { verdictOf } from '../../render/models/text/measures.js';
import { Failure } from '../../util/errors.js';
import { type Context, Rebuff, type Reply } from '../api/route.js';
import type { ServedModel } from '../settings.js';
import { scorerOf } from './served-model.js';
import { csvSink, jsonSink, type Sink, sampleSink } from './sinks.js';

interface Order {
  readonly served: ServedModel;
  readonly label: string;
  readonly hints: RecordHints;
  readonly format: 'json' | 'csv';
  readonly sample: number | undefined;
}

/** What `model evaluate` would say. A file that can be scored and not measured still gets its predictions. */
async function evaluationOf(scorer: Scorer, file: InputFile, hints: RecordHints) {
  const { model } = scorer;
  try {
    const evaluator = new Evaluator(scorer);
    const warnings = await evaluator.add(file, hints);
    if (model.training.files.includes((await file.fingerprint()).sha256))
      warnings.push('the model was trained on this file, so these scores flatter it');
    const found = evaluator.finish();
    const verdict = verdictOf(model, found.scores, found.baselineScores);
    return { evaluation: { ...evaluationResults(found).object, verdict }, warnings };
  } catch (error) {
    if (!(error instanceof Failure || error instanceof InputError)) throw error;
    return { evaluation: null, warnings: [`the model cannot be measured on this file: ${error.message}`] };
  }
}

async function score(file: InputFile, { served, hints, format }: Order, sink: Sink): Promise<Reply> {
  const scorer = scorerOf(served);
  let hasOutcomes = false;
  const { records, remarks, passedOver } = await scorer.scoreFile(
    file,
    (batch) => {
      hasOutcomes ||= batch.some(({ actual }) => actual !== null);
      sink.add(batch);
    },
    hints,
  );
  const measured = hasOutcomes && format === 'json' ? await evaluationOf(scorer, file, hints) : undefined;
  const warnings = [...new Set([...passedOver, ...remarks.all, ...(measured?.warnings ?? [])])];
  const [{ name, sha256 }, rejected] = [served.row, remarks.rejects.length];
  const reply = sink.end({
    model: name,
    sha256,
    records,
    rejected,
    warnings,
    evaluation: measured?.evaluation ?? null,
  });
  return { ...reply, headers: { ...reply.headers, 'X-Rejected-Rows': String(rejected) } };
}

/** Scores the context's file. An answer that holds every prediction then takes that file's place. */
export async function scoreUpload(order: Order, { file: path, signal }: Context): Promise<Reply> {
  const { served, label, format, sample } = order;
  const into = (sink: Sink) => {
    const work = (file: InputFile) => {
      file.onProgress = () => signal.throwIfAborted();
      return score(file, order, sink);
    };
    return InputFile.use(path, work, label).catch((error) =>
      Promise.reject(error instanceof InputError ? new Rebuff(422, error.message) : error),
    );
  };
  if (sample !== undefined) return into(sampleSink(sample));
  const draft = `${path}.part`;
  const descriptor = openSync(draft, 'wx', 0o600);
  try {
    const sink = format === 'csv' ? csvSink(descriptor, basename(label), served.row.classes) : jsonSink(descriptor);
    const reply = await into(sink);
    renameSync(draft, path);
    return reply;
  } finally {
    closeSync(descriptor);
    rmSync(draft, { force: true });
  }
}
