import { sumOf } from '../matrix.js';
import { likeliest } from '../predict.js';
import { rocOf } from './roc.js';

export interface ClassScores {
  readonly rows: number;
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
  readonly auc: number | null;
}

/** Means are over the classes that the rows hold. Precision and recall are weighted by their numbers of rows. */
export interface ClassificationScores {
  readonly accuracy: number;
  readonly precision: number;
  readonly recall: number;
  readonly weightedF1: number;
  readonly macroF1: number;
  /** The plain mean of each class's against the rest. Null where the rows hold one class. */
  readonly auc: number | null;
  readonly byClass: readonly ClassScores[];
  /** A row for each actual class, and a column for each predicted one. */
  readonly confusion: readonly (readonly number[])[];
}

const meanOf = (values: readonly number[]) => sumOf(values) / values.length;

export function classificationScores(
  actual: Float64Array,
  probabilities: Float64Array,
  classes: number,
): ClassificationScores {
  const confusion = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  for (let row = 0; row < actual.length; row++) confusion[actual[row]!]![likeliest(probabilities, row, classes)]!++;
  const byClass = confusion.map((own, label) => {
    const [hits, rows, called] = [own[label]!, sumOf(own), sumOf(confusion.map((other) => other[label]!))];
    const auc = rocOf(actual, probabilities, classes, label)?.auc ?? null;
    return {
      rows,
      precision: hits / called || 0,
      recall: hits / rows || 0,
      f1: (2 * hits) / (rows + called) || 0,
      auc,
    };
  });
  const weighted = (name: 'precision' | 'recall' | 'f1') =>
    sumOf(byClass.map((own) => own[name] * own.rows)) / actual.length;
  const areas = byClass.flatMap(({ auc }) => auc ?? []);
  return {
    accuracy: sumOf(confusion.map((own, label) => own[label]!)) / actual.length,
    precision: weighted('precision'),
    recall: weighted('recall'),
    weightedF1: weighted('f1'),
    macroF1: meanOf(byClass.filter(({ rows }) => rows > 0).map(({ f1 }) => f1)),
    auc: areas.length === 0 ? null : meanOf(areas),
    byClass,
    confusion,
  };
}
