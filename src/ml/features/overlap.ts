import type { Row } from '../../formats/tables/table.js';
import { Growing } from './growing.js';

/** In a file with a larger share of repeated rows, different events can look alike. */
const MAX_REPEATS = 0.01;

/** 53 bits from two multiplicative hashes, so that millions of rows take 8 bytes each. */
function hashOf(row: Row): number {
  const text = row.join('\0');
  let [high, low] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < text.length; at++) {
    high = Math.imul(high ^ text.charCodeAt(at), 0x01000193);
    low = Math.imul(low ^ (low >>> 15) ^ text.charCodeAt(at), 0x85ebca6b);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

function includes(sorted: Float64Array, hash: number): boolean {
  let [from, until] = [0, sorted.length];
  while (from < until) {
    const middle = (from + until) >>> 1;
    if (sorted[middle]! < hash) from = middle + 1;
    else until = middle;
  }
  return sorted[from] === hash;
}

/** Finds the records that overlapping exports share: rows that an earlier file had, cell for cell. */
export class Overlap {
  private readonly earlier: Float64Array[] = [];
  private current = new Growing(Float64Array);

  /** Takes each row of the present file in turn. */
  isShared(row: Row): boolean {
    const hash = hashOf(row);
    this.current.push(hash);
    return this.earlier.some((hashes) => includes(hashes, hash));
  }

  endFile(): void {
    const hashes = this.current.finish().sort();
    const repeats = hashes.reduce((total, hash, at) => total + Number(hash === hashes[at - 1]), 0);
    if (repeats <= MAX_REPEATS * hashes.length) this.earlier.push(hashes);
    this.current = new Growing(Float64Array);
  }
}
