import { Failure } from '../../util/errors.js';
import { sequence } from '../matrix.js';
import { draw, type Random } from '../random.js';
import type { SplitKind } from './choices.js';

/** Rows to fit to, and rows to judge that by. */
export interface Parting {
  readonly fitted: Int32Array;
  readonly held: Int32Array;
}

/** A fifth of the rows is held out. */
const PARTS = 5;

function parted(rows: Int32Array, isHeld: (row: number, place: number) => boolean): Parting {
  const [fitted, held] = [new Int32Array(rows.length), new Int32Array(rows.length)];
  let [fits, holds] = [0, 0];
  for (let place = 0; place < rows.length; place++)
    if (isHeld(rows[place]!, place)) held[holds++] = rows[place]!;
    else fitted[fits++] = rows[place]!;
  return { fitted: fitted.slice(0, fits), held: held.slice(0, holds) };
}

/** Each place's part, at random, with as many in one as in another. */
function dealt(length: number, parts: number, random: Random): Int32Array {
  const order = draw(sequence(length), length, random);
  for (let place = 0; place < length; place++) order[place]! %= parts;
  return order;
}

/** By time, the latest fifth is held out. Records of one moment stay together, and those with no time are trained on. */
export function splitRows(keys: Float64Array, kind: SplitKind, random: Random): Parting {
  const all = sequence(keys.length);
  let parting: Parting;
  if (kind === 'fifth') parting = parted(all, (row) => keys[row]! % PARTS === PARTS - 1);
  else if (kind === 'random') {
    const parts = dealt(keys.length, PARTS, random);
    parting = parted(all, (row) => parts[row] === 0);
  } else {
    const sorted = keys.toSorted();
    const timed = sorted.findLastIndex((time) => !Number.isNaN(time)) + 1;
    const from = sorted[Math.floor((timed * (PARTS - 1)) / PARTS)]!;
    parting = parted(all, (row) => keys[row]! >= from);
  }
  if (parting.fitted.length >= 10 && parting.held.length > 0) return parting;
  throw new Failure(
    `--split ${kind} leaves ${parting.fitted.length} records to train on and ${parting.held.length} to test; try --split random`,
  );
}

/** With `times`, each fold is judged by the stretch that follows it, as the test rows judge the whole. */
export function foldsOf(rows: Int32Array, folds: number, times: Float64Array | undefined, random: Random): Parting[] {
  if (!times) {
    const parts = dealt(rows.length, folds, random);
    return Array.from({ length: folds }, (_, fold) => parted(rows, (_, place) => parts[place] === fold));
  }
  const inOrder = rows.toSorted((a, b) => (times[a]! || 0) - (times[b]! || 0));
  const edge = (part: number) => Math.floor((part * rows.length) / (folds + 1));
  return Array.from({ length: folds }, (_, fold) => ({
    fitted: inOrder.slice(0, edge(fold + 1)),
    held: inOrder.slice(edge(fold + 1), edge(fold + 2)),
  }));
}
