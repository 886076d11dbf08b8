import type { Matrix } from '../matrix.js';
import { type Binned, MISSING_BIN } from './bins.js';
import type { Split } from './split.js';

function sidesByByte(rows: Int32Array, sides: Int32Array, column: Uint8Array, sideOf: Uint8Array): void {
  for (let index = 0; index < rows.length; index++) sides[index] = sideOf[column[rows[index]!]!]!;
}

function sidesByFlag(rows: Int32Array, sides: Int32Array, { starts, set }: Matrix, flag: number): void {
  for (let index = 0; index < rows.length; index++) {
    let right = 0;
    for (let at = starts[rows[index]!]!, end = starts[rows[index]! + 1]!; at < end; at++) right |= +(set[at] === flag);
    sides[index] = right;
  }
}

/** `spare` holds each row's side, and then the rows that go right. */
function moved(rows: Int32Array, spare: Int32Array): number {
  let rights = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index]!;
    const right = spare[index]!;
    // Writing to both sides spares a branch that no processor could predict.
    rows[index - rights] = row;
    spare[rights] = row;
    rights = (rights + right) | 0;
  }
  return rights;
}

/** 1 for each byte that goes right. */
const SIDE_OF = new Uint8Array(256);

/**
 * Moves the rows that go left to the front, keeping their order, and gives their number. Sides are found in a pass of
 * their own, in which the misses of the cache can overlap.
 */
export function partition(rows: Int32Array, spare: Int32Array, data: Binned, split: Split): number {
  const { matrix, columns, lanes } = data;
  const flag = split.feature - matrix.width;
  const lane = lanes?.findLast(({ first }) => first <= flag);
  const column = lane?.bytes ?? columns[split.feature];
  SIDE_OF.fill(0);
  if (lane) SIDE_OF[flag - lane.first] = 1;
  else SIDE_OF.fill(1, split.bin + 1)[MISSING_BIN] = +split.missingRight;
  if (column) sidesByByte(rows, spare, column, SIDE_OF);
  else sidesByFlag(rows, spare, matrix, flag);
  const rights = moved(rows, spare);
  rows.set(spare.subarray(0, rights), rows.length - rights);
  return rows.length - rights;
}
