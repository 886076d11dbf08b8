import { Failure } from '../../util/errors.js';
import { quoted } from '../../util/text.js';
import type { SplitKind } from '../constants.js';
import type { Columns } from '../features/columns.js';
import { Encoder, fitEncoding } from '../features/encoder.js';
import { type Frame, FrameBuilder, inputsOf } from '../features/frame.js';
import { RowFilter, tooFewRecords } from '../features/row-filter.js';
import type { Examples } from '../learner.js';
import { GrowableArray, tabulate } from '../matrix.js';
import type { Encoding } from '../model.js';
import type { Recipe } from '../recipe/schema.js';

/** A dataset, as an encoding fitted to some of its rows shows it. */
export interface EncodedDataset {
  readonly encoding: Encoding;
  examples(rows: Int32Array, rowsFor?: Parameters<Encoder['encode']>[2]): Examples;
}

export function encodeDataset(
  recipe: Recipe,
  { frame, targets, classes }: Dataset,
  trainSet: Int32Array,
): EncodedDataset {
  const encoding = fitEncoding(recipe, frame, trainSet);
  const encoder = new Encoder(inputsOf(recipe), encoding);
  return {
    encoding,
    examples: (rows, rowsFor) => ({
      matrix: encoder.encode(frame, rows, rowsFor),
      targets: tabulate(rows.length, (at) => targets[rows[at]!]!),
      classes: classes.length,
    }),
  };
}

/** The usable records of some files. */
export interface Dataset {
  readonly frame: Frame;
  readonly targets: Float64Array;
  /** None for regression. */
  readonly classes: string[];
  /** What the split goes by: each record's time, or its index in its file. */
  readonly keys: Float64Array;
  /** The SHA-256 of each file. */
  readonly files: string[];
  readonly records: number;
  readonly leftOut: RowFilter['leftOut'];
}

const MIN_ROWS = 20;

/** Numbers by their value, so that class 10 follows class 9. */
const byName = new Intl.Collator('en', { numeric: true }).compare;

export class DatasetBuilder {
  readonly rowFilter: RowFilter;
  private records = 0;
  private readonly frame: FrameBuilder;
  private readonly targets = new GrowableArray(Float64Array);
  private readonly keys = new GrowableArray(Float64Array);

  constructor(
    private readonly recipe: Recipe,
    private readonly split: SplitKind,
    files: number,
  ) {
    this.frame = new FrameBuilder(inputsOf(recipe), true);
    this.rowFilter = new RowFilter(recipe, [], files);
  }

  add(columns: Columns): void {
    const { rows, targets } = this.rowFilter.select(columns);
    const keys = this.split === 'time' ? columns.times(this.recipe.time!).wall : columns.batch.indexes;
    this.frame.add(columns, rows);
    for (let at = 0; at < rows.length; at++) {
      this.targets.push(targets[at]!);
      this.keys.push(keys[rows[at]!]!);
    }
    this.records += columns.length;
  }

  finish(files: string[]): Dataset {
    const { recipe, rowFilter, records } = this;
    const targets = this.targets.finish();
    if (targets.length < MIN_ROWS) throw tooFewRecords(targets.length, `train on, which takes ${MIN_ROWS}`, rowFilter);
    if (rowFilter.classes.length === 1)
      throw new Failure(
        `${recipe.target} is ${quoted(rowFilter.classes[0]!)} in every record, so there is nothing to learn`,
      );
    const classes = rowFilter.classes.toSorted(byName);
    const codes = rowFilter.classes.map((name) => classes.indexOf(name));
    if (classes.length > 0) for (let row = 0; row < targets.length; row++) targets[row] = codes[targets[row]!]!;
    return {
      frame: this.frame.finish(),
      targets,
      classes,
      keys: this.keys.finish(),
      files,
      records,
      leftOut: rowFilter.leftOut,
    };
  }
}
