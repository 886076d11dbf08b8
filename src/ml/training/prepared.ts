import { mapped } from '../features/derive.js';
import { Encoder } from '../features/encoder.js';
import { type Encoding, fitEncoding } from '../features/encoding.js';
import { inputsOf } from '../features/inputs.js';
import type { Examples } from '../learner.js';
import type { Recipe } from '../recipe/schema.js';
import type { Dataset } from './dataset.js';

/** A dataset, as an encoding fitted to some of its rows shows it. */
export interface Prepared {
  readonly encoding: Encoding;
  examples(rows: Int32Array, rowsFor?: Parameters<Encoder['encode']>[2]): Examples;
}

export function prepared(recipe: Recipe, { frame, targets, classes }: Dataset, fitted: Int32Array): Prepared {
  const encoding = fitEncoding(recipe, frame, fitted);
  const encoder = new Encoder(inputsOf(recipe), encoding);
  return {
    encoding,
    examples: (rows, rowsFor) => ({
      matrix: encoder.encode(frame, rows, rowsFor),
      targets: mapped(rows.length, (at) => targets[rows[at]!]!),
      classes: classes.length,
    }),
  };
}
