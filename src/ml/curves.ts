import { sequence } from './matrix.js';
import { type Roc, rocOf } from './metrics/roc.js';
import { atMost, seeded } from './random.js';

/** As many as a chart can show. */
const PAIRS = 1500;

/** What the charts of a model's answers are drawn from. */
export interface Curves {
  /** For each class that the rows hold, against the rest. */
  readonly roc: readonly (Roc & { readonly label: string })[];
  /** For regression, a sample. */
  readonly pairs: readonly (readonly [actual: number, predicted: number])[];
}

export function curvesOf(actual: Float64Array, answers: Float64Array, classes: readonly string[]): Curves {
  const sample = classes.length > 0 ? [] : [...atMost(sequence(actual.length), PAIRS, seeded(0))];
  return {
    roc: classes.flatMap((label, code) => {
      const roc = rocOf(actual, answers, classes.length, code);
      return roc ? [{ label, ...roc }] : [];
    }),
    pairs: sample.map((row) => [actual[row]!, answers[row]!]),
  };
}
