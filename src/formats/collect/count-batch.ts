import type { Minute } from '../../domain/time.js';

/** Counts travel as records of four 32-bit numbers. A series is a number that the reader gives out. */
export const RECORD = 4;
export const SERIES = 0;
export const START = 1;
export const VOLUME = 2;
export const LINE = 3;

const FIRST_CAPACITY = 256;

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
    const [from, until] = [new Int32Array(order.length), new Int32Array(order.length)];
    for (let at = 0; at < length; at += RECORD) until[groupOf[records[at + SERIES]!]!]! += RECORD;
    let end = 0;
    for (const group of order) {
      from[group] = end;
      end += until[group]!;
      until[group] = from[group];
    }
    for (let at = 0; at < length; at += RECORD) {
      const group = groupOf[records[at + SERIES]!]!;
      const to = until[group]!;
      until[group] = to + RECORD;
      target[to + SERIES] = records[at + SERIES]!;
      target[to + START] = records[at + START]!;
      target[to + VOLUME] = records[at + VOLUME]!;
      target[to + LINE] = records[at + LINE]!;
    }
    this.size = 0;
    return { records: target.subarray(0, length), from, until };
  }
}
