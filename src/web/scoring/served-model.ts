import { deserialize, serialize } from 'node:v8';
import type { LoadedModel } from '../../formats/records/load-model.js';
import { Scorer } from '../../formats/records/read-columns.js';
import { titleOf } from '../../ml/model.js';
import { baselineComparison, summaryOf } from '../../render/models/results.js';
import type { ServedModel } from '../settings.js';

export function servedModel(name: string, model: LoadedModel): ServedModel {
  const { recipe, sha256, training } = model;
  const packed = serialize(model);
  const bytes = new Uint8Array(new SharedArrayBuffer(packed.length));
  bytes.set(packed);
  const row = {
    name,
    title: titleOf(recipe),
    sha256,
    description: recipe.description ?? null,
    columns: new Scorer(model).columns,
    ...summaryOf(model),
    verdict: baselineComparison(model, training.scores, training.baselineScores),
  };
  return { row, bytes };
}

const scorers = new WeakMap<ServedModel, Scorer>();

/** Only the thread that scores unpacks a model, and only once. */
export function scorerOf(served: ServedModel): Scorer {
  if (!scorers.has(served)) scorers.set(served, new Scorer(deserialize(Buffer.from(served.bytes))));
  return scorers.get(served)!;
}
