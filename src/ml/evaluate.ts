import type { Columns } from './features/columns.js';
import { RowFilter, tooFewRecords } from './features/row-filter.js';
import { baselinePredictions } from './fit.js';
import { GrowableArray, tabulate } from './matrix.js';
import { type Curves, curvesOf, scoresOf } from './metrics.js';
import type { Model, Scores } from './model.js';
import type { BatchScorer } from './scorer.js';

export interface Evaluation {
  readonly model: Model;
  readonly records: number;
  /** Those that have a target and pass the recipe's filters. */
  readonly rows: number;
  readonly leftOut: RowFilter['leftOut'];
  /** The model's, and then any that only these records have. */
  readonly classes: readonly string[];
  readonly scores: Scores;
  readonly baselineScores: Scores;
  readonly curves: Curves;
}

/** Measures a model on records that hold the target. Only their targets and predictions are kept in memory. */
export class Evaluator {
  private records = 0;
  readonly rowFilter: RowFilter;
  private readonly targets = new GrowableArray(Float64Array);
  private readonly predicted = new GrowableArray(Float64Array);

  constructor(
    private readonly scorer: BatchScorer,
    files = 1,
  ) {
    this.rowFilter = new RowFilter(scorer.model.recipe, scorer.model.classes, files);
  }

  add(columns: Columns): void {
    const { rows, targets } = this.rowFilter.select(columns);
    for (const target of targets) this.targets.push(target);
    for (const value of this.scorer.predictRows(columns, rows)) this.predicted.push(value);
    this.records += columns.length;
  }

  finish(): Evaluation {
    const { model } = this.scorer;
    const { classes, leftOut } = this.rowFilter;
    const [targets, known] = [this.targets.finish(), model.classes.length];
    if (targets.length === 0) throw tooFewRecords(0, 'evaluate on', this.rowFilter);
    const widened = (predicted: Float64Array) =>
      classes.length === known
        ? predicted
        : tabulate(targets.length * classes.length, (at) =>
            at % classes.length < known
              ? predicted[Math.floor(at / classes.length) * known + (at % classes.length)]!
              : 0,
          );
    const predicted = widened(this.predicted.finish());
    return {
      model,
      records: this.records,
      rows: targets.length,
      leftOut,
      classes,
      scores: scoresOf(targets, predicted, classes.length),
      baselineScores: scoresOf(targets, widened(baselinePredictions(model.baseline, targets.length)), classes.length),
      curves: curvesOf(targets, predicted, classes),
    };
  }
}
