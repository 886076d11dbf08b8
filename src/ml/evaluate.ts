import type { Bytes } from '../formats/records/record-table.js';
import type { RecordHints } from '../formats/records/spelling.js';
import { firstFew } from '../util/text.js';
import { type Curves, curvesOf } from './curves.js';
import { mapped } from './features/derive.js';
import { Growing } from './features/growing.js';
import { Overlap } from './features/overlap.js';
import { readColumns } from './features/read-columns.js';
import { Sieve, tooFew } from './features/sieve.js';
import { repeated } from './fit.js';
import { type Scores, scoresOf } from './metrics/scores.js';
import type { Model } from './model.js';
import { sieveColumnsOf } from './recipe/sources.js';
import type { Scorer } from './scorer.js';

export interface Evaluation {
  readonly model: Model;
  readonly records: number;
  /** Those that have a target and pass the recipe's filters. */
  readonly rows: number;
  readonly leftOut: Sieve['leftOut'];
  /** The model's, and then any that only these records have. */
  readonly classes: readonly string[];
  readonly scores: Scores;
  readonly baselineScores: Scores;
  readonly curves: Curves;
}

/** Measures a model on files that hold the target. Only targets and answers are kept of the records. */
export class Evaluator {
  private records = 0;
  private readonly sieve: Sieve;
  private readonly targets = new Growing(Float64Array);
  private readonly answers = new Growing(Float64Array);

  constructor(
    private readonly scorer: Scorer,
    files = 1,
  ) {
    this.sieve = new Sieve(scorer.model.recipe, scorer.model.classes, files > 1 ? new Overlap() : undefined);
  }

  /** Gives the warnings. */
  async add(file: Bytes, hints: RecordHints = {}): Promise<string[]> {
    const { scorer, sieve } = this;
    const [reading, known] = [scorer.reading(hints), sieve.classes.length];
    const needed = [...reading.needed, ...sieveColumnsOf(reading.recipe)];
    const wanted = { ...reading, needed, welcome: [], wholeRows: sieve.overlap !== undefined };
    const { records, remarks, passedOver } = await readColumns(file, wanted, (columns) => {
      const { rows, targets } = sieve.sift(columns);
      for (const target of targets) this.targets.push(target);
      for (const answer of scorer.answers(columns, rows)) this.answers.push(answer);
    });
    sieve.overlap?.endFile();
    this.records += records;
    const unknown = firstFew(sieve.classes.slice(known));
    return [
      ...passedOver,
      ...remarks.all,
      ...(unknown ? [`the model knows no class ${unknown}, and so never gets it right`] : []),
    ];
  }

  finish(): Evaluation {
    const { model } = this.scorer;
    const { classes, leftOut } = this.sieve;
    const [targets, known] = [this.targets.finish(), model.classes.length];
    if (targets.length === 0) throw tooFew(0, 'evaluate on', this.sieve);
    const widened = (answers: Float64Array) =>
      classes.length === known
        ? answers
        : mapped(targets.length * classes.length, (at) =>
            at % classes.length < known ? answers[Math.floor(at / classes.length) * known + (at % classes.length)]! : 0,
          );
    const answers = widened(this.answers.finish());
    return {
      model,
      records: this.records,
      rows: targets.length,
      leftOut,
      classes,
      scores: scoresOf(targets, answers, classes.length),
      baselineScores: scoresOf(targets, widened(repeated(model.baseline, targets.length)), classes.length),
      curves: curvesOf(targets, answers, classes),
    };
  }
}
