import type { Matrix } from '../matrix.js';

export const NO_FLAG = 255;

/** A run of flags of which no row has two, as those of one category are. A row's byte is its flag less `first`. */
export interface Lane {
  readonly first: number;
  readonly bytes: Uint8Array;
}

/** A column of bytes is much quicker to read than each row's list. Undefined where it would take too many of them. */
export function lanesOf({ rows, flags, starts, set }: Matrix): Lane[] | undefined {
  // For each flag, the highest below it that shares a row with it.
  const clashes = new Int32Array(flags).fill(-1);
  for (let row = 0; row < rows; row++)
    for (let at = starts[row]! + 1; at < starts[row + 1]!; at++) {
      if (set[at - 1]! > set[at]!) return undefined;
      clashes[set[at]!] = Math.max(clashes[set[at]!]!, set[at - 1]!);
    }
  const firsts: number[] = [];
  const laneOf = clashes.map((clash, flag) => {
    const first = firsts.at(-1);
    if (first === undefined || clash >= first || flag - first === NO_FLAG) firsts.push(flag);
    return firsts.length - 1;
  });
  if (firsts.length * rows > 2 * set.length) return undefined;
  const lanes = firsts.map((first) => ({ first, bytes: new Uint8Array(rows).fill(NO_FLAG) }));
  for (let row = 0; row < rows; row++)
    for (let at = starts[row]!; at < starts[row + 1]!; at++) {
      const { first, bytes } = lanes[laneOf[set[at]!]!]!;
      bytes[row] = set[at]! - first;
    }
  return lanes;
}
