import type { Binned } from './bins.js';
import { type Lane, NO_FLAG } from './feature-bundles.js';

/**
 * What a tree is grown to fit: for each row, a pull on each output and then a weight. A leaf's value is its pull over
 * its weight. For boosting these are the loss's downward slope and its curvature. With weighted targets as pulls, the
 * gain of a split is the fall in squared error; and with a pull for each class, the fall in Gini impurity.
 */
export interface Pulls {
  readonly outputs: number;
  readonly values: Float64Array;
}

/** A histogram's slot holds the sums of the pulls, of the weight, and the number of rows. */
export const slotLength = (outputs: number): number => outputs + 2;

/** The last slot is for all the rows together. */
export const histogramLength = ({ offsets, matrix }: Binned, outputs: number): number =>
  (offsets[matrix.width]! + matrix.flags + 1) * slotLength(outputs);

function addRow(sums: Float64Array, slot: number, pull: number, weight: number): void {
  // `| 0` spares the checks for overflow.
  const at = Math.imul(3, slot);
  sums[at]! += pull;
  sums[(at + 1) | 0]! += weight;
  sums[(at + 2) | 0]! += 1;
}

/** Rows are added so many at a time, with their pulls and weights side by side in `GATHERED`. */
const BLOCK_ROWS = 16_384;
const GATHERED = new Float64Array(2 * BLOCK_ROWS);

/** Nearly all of boosting's time is spent here. Three columns' slots fit the nearest cache, and their reads overlap. */
function addColumns(sums: Float64Array, { columns, offsets }: Binned, rows: Int32Array, gathered: Float64Array): void {
  let at = 0;
  for (; at + 2 < columns.length; at += 3) {
    const [first, second, third] = [columns[at]!, columns[at + 1]!, columns[at + 2]!];
    const [firstSlot, secondSlot, thirdSlot] = [offsets[at]!, offsets[at + 1]!, offsets[at + 2]!];
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index]!;
      const pull = gathered[2 * index]!;
      const weight = gathered[2 * index + 1]!;
      const a = firstSlot + first[row]!;
      const b = secondSlot + second[row]!;
      const c = thirdSlot + third[row]!;
      addRow(sums, a, pull, weight);
      addRow(sums, b, pull, weight);
      addRow(sums, c, pull, weight);
    }
  }
  for (; at < columns.length; at++) {
    const [column, slot] = [columns[at]!, offsets[at]!];
    for (let index = 0; index < rows.length; index++)
      addRow(sums, slot + column[rows[index]!]!, gathered[2 * index]!, gathered[2 * index + 1]!);
  }
}

function addLane(
  sums: Float64Array,
  firstFlag: number,
  { first, bytes }: Lane,
  rows: Int32Array,
  gathered: Float64Array,
) {
  for (let index = 0; index < rows.length; index++) {
    const byte = bytes[rows[index]!]!;
    if (byte !== NO_FLAG) addRow(sums, firstFlag + first + byte, gathered[2 * index]!, gathered[2 * index + 1]!);
  }
}

/** For one output. */
function addBlock(sums: Float64Array, data: Binned, values: Float64Array, rows: Int32Array, gathered: Float64Array) {
  const { width, starts, set } = data.matrix;
  let pulls = 0;
  let weights = 0;
  for (let index = 0; index < rows.length; index++) {
    const pull = values[2 * rows[index]!]!;
    const weight = values[2 * rows[index]! + 1]!;
    gathered[2 * index] = pull;
    gathered[2 * index + 1] = weight;
    pulls += pull;
    weights += weight;
  }
  sums[sums.length - 3]! += pulls;
  sums[sums.length - 2]! += weights;
  sums[sums.length - 1]! += rows.length;
  addColumns(sums, data, rows, gathered);
  const firstFlag = data.offsets[width]!;
  if (data.lanes) for (const lane of data.lanes) addLane(sums, firstFlag, lane, rows, gathered);
  else if (set.length > 0)
    for (let index = 0; index < rows.length; index++)
      for (let at = starts[rows[index]!]!, end = starts[rows[index]! + 1]!; at < end; at++)
        addRow(sums, firstFlag + set[at]!, gathered[2 * index]!, gathered[2 * index + 1]!);
}

function addSeveral(sums: Float64Array, { matrix, columns, offsets }: Binned, pulls: Pulls, rows: Int32Array) {
  const { width, starts, set, flags } = matrix;
  const { outputs, values } = pulls;
  const add = (slot: number, row: number) => {
    const to = slot * slotLength(outputs);
    for (let at = 0; at <= outputs; at++) sums[to + at]! += values[row * (outputs + 1) + at]!;
    sums[to + outputs + 1]! += 1;
  };
  for (const row of rows) {
    for (let column = 0; column < width; column++) add(offsets[column]! + columns[column]![row]!, row);
    for (let at = starts[row]!; at < starts[row + 1]!; at++) add(offsets[width]! + set[at]!, row);
    add(offsets[width]! + flags, row);
  }
}

export function fillHistogram(sums: Float64Array, data: Binned, pulls: Pulls, rows: Int32Array): void {
  sums.fill(0);
  if (pulls.outputs > 1) addSeveral(sums, data, pulls, rows);
  else
    for (let from = 0; from < rows.length; from += BLOCK_ROWS)
      addBlock(sums, data, pulls.values, rows.subarray(from, from + BLOCK_ROWS), GATHERED);
}
