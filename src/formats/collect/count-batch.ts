import type { Minute } from '../../domain/time.js';

/** Counts travel as records of four 32-bit numbers. A series is a number that the reader gives out. */
export const RECORD = 4;
export const SERIES = 0;
export const START = 1;
export const VOLUME = 2;
export const LINE = 3;

const FIRST_CAPACITY = 256;

// Each long loop is a function of its own. V8 would else compile it again for each batch, and throw that away at its end.

function sizesOf(records: Int32Array, length: number, groupOf: Int32Array, groups: number): Int32Array {
  const sizes = new Int32Array(groups);
  for (let at = 0; at < length; at += RECORD) sizes[groupOf[records[at + SERIES]!]!]! += RECORD;
  return sizes;
}

/** Copies each record to its group's place in `target`, and moves that place on. */
function distribute(records: Int32Array, length: number, groupOf: Int32Array, places: Int32Array, target: Int32Array) {
  for (let at = 0; at < length; at += RECORD) {
    const series = records[at + SERIES]!;
    const group = groupOf[series]!;
    const to = places[group]!;
    places[group] = to + RECORD;
    target[to + SERIES] = series;
    target[to + START] = records[at + START]!;
    target[to + VOLUME] = records[at + VOLUME]!;
    target[to + LINE] = records[at + LINE]!;
  }
}

export class CountBatch {
  size = 0;
  private records = new Int32Array(FIRST_CAPACITY * RECORD);

  push(series: number, start: Minute, volume: number, line: number): void {
    const at = this.size++ * RECORD;
    if (at === this.records.length) {
      const larger = new Int32Array(at * 2);
      larger.set(this.records);
      this.records = larger;
    }
    const { records } = this;
    records[at + SERIES] = series;
    records[at + START] = start;
    records[at + VOLUME] = volume;
    records[at + LINE] = line;
  }

  /**
   * Empties the batch into `target`, where the records of group g then lie in `[from[g], until[g])`, still in order.
   * `groupOf` maps a series to its group, and `order` lists every group.
   */
  drain(groupOf: Int32Array, order: readonly number[], target: Int32Array) {
    const { records } = this;
    const length = this.size * RECORD;
    const until = sizesOf(records, length, groupOf, order.length);
    const from = new Int32Array(order.length);
    let end = 0;
    for (const group of order) {
      from[group] = end;
      end += until[group]!;
      until[group] = from[group];
    }
    distribute(records, length, groupOf, until, target);
    this.size = 0;
    return { records: target.subarray(0, length), from, until };
  }
}
