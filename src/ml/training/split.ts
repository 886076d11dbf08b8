import { Failure } from '../../util/errors.js';
import type { SplitKind } from '../constants.js';
import { sequence } from '../matrix.js';
import { draw, type Random } from '../random.js';

export interface Holdout {
  readonly trainSet: Int32Array;
  readonly testSet: Int32Array;
}

/** A fifth of the rows is held out. */
const PARTS = 5;

function holdOut(rows: Int32Array, isTest: (row: number, at: number) => boolean): Holdout {
  const [trainSet, testSet] = [new Int32Array(rows.length), new Int32Array(rows.length)];
  let [trainRows, testRows] = [0, 0];
  for (let at = 0; at < rows.length; at++)
    if (isTest(rows[at]!, at)) testSet[testRows++] = rows[at]!;
    else trainSet[trainRows++] = rows[at]!;
  return { trainSet: trainSet.slice(0, trainRows), testSet: testSet.slice(0, testRows) };
}

/** Assigns each index at random to one of some equal parts. */
function randomParts(length: number, parts: number, random: Random): Int32Array {
  const order = draw(sequence(length), length, random);
  for (let at = 0; at < length; at++) order[at]! %= parts;
  return order;
}

/** By time, the latest fifth is held out. Records of one moment stay together, and those with no time are trained on. */
export function splitRows(keys: Float64Array, kind: SplitKind, random: Random): Holdout {
  const all = sequence(keys.length);
  let holdout: Holdout;
  if (kind === 'fifth') holdout = holdOut(all, (row) => keys[row]! % PARTS === PARTS - 1);
  else if (kind === 'random') {
    const parts = randomParts(keys.length, PARTS, random);
    holdout = holdOut(all, (row) => parts[row] === 0);
  } else {
    const sorted = keys.toSorted();
    const timed = sorted.findLastIndex((time) => !Number.isNaN(time)) + 1;
    const from = sorted[Math.floor((timed * (PARTS - 1)) / PARTS)]!;
    holdout = holdOut(all, (row) => keys[row]! >= from);
  }
  if (holdout.trainSet.length >= 10 && holdout.testSet.length > 0) return holdout;
  throw new Failure(
    `--split ${kind} leaves ${holdout.trainSet.length} records to train on and ${holdout.testSet.length} to test; try --split random`,
  );
}

/** With `times`, each fold is tested on the period that follows it, as the final model is. */
export function foldsOf(rows: Int32Array, folds: number, times: Float64Array | undefined, random: Random): Holdout[] {
  if (!times) {
    const parts = randomParts(rows.length, folds, random);
    return Array.from({ length: folds }, (_, fold) => holdOut(rows, (_, at) => parts[at] === fold));
  }
  const inOrder = rows.toSorted((a, b) => (times[a]! || 0) - (times[b]! || 0));
  const edge = (part: number) => Math.floor((part * rows.length) / (folds + 1));
  return Array.from({ length: folds }, (_, fold) => ({
    trainSet: inOrder.slice(0, edge(fold + 1)),
    testSet: inOrder.slice(edge(fold + 1), edge(fold + 2)),
  }));
}
