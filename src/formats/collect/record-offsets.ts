import { NO_OFFSET, type Offsets } from '../../domain/offsets.js';
import { RECORD, SERIES } from './count-batch.js';
import type { SeriesStats } from './series-stats.js';

/** The offset of each record of a table, run-length coded by series. A table without offsets costs nothing. */
export class RecordOffsets {
  /** By series: an offset, how many records in a row have it, the next offset, and so on. */
  private readonly runs: (number[] | undefined)[] = [];
  private first = NO_OFFSET;
  private isEmpty = true;
  private isMixed = false;

  constructor(private readonly stats: readonly SeriesStats[]) {}

  /** Call it for every record, in order. Runs are kept only from the first that differs from those before it. */
  add(series: number, offset: number): void {
    if (this.isEmpty) [this.first, this.isEmpty] = [offset, false];
    if (offset === this.first && !this.isMixed) return;
    this.isMixed = true;
    this.runs[series] ??= [];
    const runs = this.runs[series];
    if (runs.length > 0 && runs[runs.length - 2] === offset) runs[runs.length - 1]!++;
    else runs.push(offset, 1);
  }

  /** The offset of every record, if all have the same. */
  get only(): number | undefined {
    return this.isMixed ? undefined : this.first;
  }

  /** Gives a function that must be handed one station's records in order, and returns their offsets. */
  reader(): (records: Int32Array) => Offsets {
    if (!this.isMixed) return () => this.first;
    const cursors = new Map<number, { series: number; offset: number; left: number; next: number }>();
    const cursorOf = (series: number) => {
      const coded = (this.runs[series] ?? []).reduce((total, length, at) => total + (at % 2) * length, 0);
      const cursor = { series, offset: this.first, left: this.stats[series]!.records - coded, next: 0 };
      cursors.set(series, cursor);
      return cursor;
    };
    return (records) => {
      const offsets = new Int16Array(records.length / RECORD);
      let cursor: ReturnType<typeof cursorOf> | undefined;
      for (let index = 0; index < offsets.length; index++) {
        const series = records[index * RECORD + SERIES]!;
        if (cursor?.series !== series) cursor = cursors.get(series) ?? cursorOf(series);
        if (cursor.left === 0) {
          cursor.offset = this.runs[series]![cursor.next++]!;
          cursor.left = this.runs[series]![cursor.next++]!;
        }
        cursor.left--;
        offsets[index] = cursor.offset;
      }
      return offsets;
    };
  }
}
