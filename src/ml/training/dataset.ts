import { basename } from 'node:path';
import { type DateHabits, earliestHabits } from '../../formats/records/spelling.js';
import { Failure } from '../../util/errors.js';
import { quoted } from '../../util/text.js';
import { type Frame, FrameBuilder } from '../features/frame.js';
import { Growing } from '../features/growing.js';
import { inputsOf } from '../features/inputs.js';
import { Overlap } from '../features/overlap.js';
import { type Reading, readColumns } from '../features/read-columns.js';
import { Sieve, tooFew } from '../features/sieve.js';
import { featureColumnsOf, sieveColumnsOf } from '../recipe/sources.js';
import { usingFile } from '../using-file.js';
import type { SplitKind } from './choices.js';

/** Who is told how the work goes. */
export interface Listener {
  note(message: string): void;
  warn(message: string): void;
  progress(task: string, share: number): void;
}

/** The usable records of some files. */
export interface Dataset {
  readonly frame: Frame;
  readonly targets: Float64Array;
  /** None for regression. */
  readonly classes: readonly string[];
  /** What the split goes by: each record's time, or its index in its file. */
  readonly keys: Float64Array;
  /** The SHA-256 of each file. */
  readonly files: readonly string[];
  readonly records: number;
  readonly leftOut: Sieve['leftOut'];
  readonly dates: DateHabits;
}

const FEWEST_ROWS = 20;

/** Numbers by their value, so that class 10 follows class 9. */
const byName = new Intl.Collator('en', { numeric: true }).compare;

export async function readDataset(
  paths: readonly string[],
  reading: Pick<Reading, 'recipe' | 'lookup' | 'hints'>,
  split: SplitKind,
  listener: Listener,
): Promise<Dataset> {
  const { recipe } = reading;
  const overlap = paths.length > 1 ? new Overlap() : undefined;
  const [frame, sieve] = [new FrameBuilder(inputsOf(recipe), true), new Sieve(recipe, [], overlap)];
  const [allTargets, keys] = [new Growing(Float64Array), new Growing(Float64Array)];
  // The time is looked at even where it is not needed, so that the model knows the order of its dates.
  const welcome = recipe.time === undefined ? [] : [recipe.time];
  const needed = [...featureColumnsOf(recipe), ...sieveColumnsOf(recipe), ...(split === 'time' ? welcome : [])];
  const files = new Map<string, string>();
  let records = 0;
  let dates: DateHabits = {};
  for (const path of paths) {
    const read = await usingFile(path, async (file) => {
      file.onProgress = (share) => listener.progress(`reading ${basename(path)}`, share);
      const { sha256 } = await file.fingerprint();
      const twin = files.get(sha256);
      // Its records would be both trained and tested on.
      if (twin !== undefined) return void listener.warn(`${path}: it is a copy of ${twin}, and is left out`);
      files.set(sha256, path);
      return readColumns(file, { ...reading, needed, welcome, wholeRows: overlap !== undefined }, (columns) => {
        const { rows, targets } = sieve.sift(columns);
        const order = split === 'time' ? columns.times(recipe.time!).wall : columns.batch.indexes;
        frame.add(columns, rows);
        for (let at = 0; at < rows.length; at++) {
          allTargets.push(targets[at]!);
          keys.push(order[rows[at]!]!);
        }
      });
    });
    if (!read) continue;
    overlap?.endFile();
    for (const remark of [...read.passedOver, ...read.remarks.all]) listener.warn(`${path}: ${remark}`);
    records += read.records;
    dates = earliestHabits(dates, read.dates);
  }
  if (allTargets.length < FEWEST_ROWS) throw tooFew(allTargets.length, `train on, which takes ${FEWEST_ROWS}`, sieve);
  if (sieve.classes.length === 1)
    throw new Failure(`${recipe.target} is ${quoted(sieve.classes[0]!)} in every record, so there is nothing to learn`);

  const [classes, targets] = [sieve.classes.toSorted(byName), allTargets.finish()];
  const codes = sieve.classes.map((name) => classes.indexOf(name));
  if (classes.length > 0) for (let row = 0; row < targets.length; row++) targets[row] = codes[targets[row]!]!;
  return {
    frame: frame.finish(),
    targets,
    classes,
    keys: keys.finish(),
    files: [...files.keys()],
    records,
    leftOut: sieve.leftOut,
    dates,
  };
}
