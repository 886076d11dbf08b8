import { BLANK } from '../../domain/day-counts.js';
import type { Minute } from '../../domain/time.js';
import { byText, grouped } from '../../util/text.js';
import { InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { CountBatch, type Grouped, RECORD, SERIES, START, VOLUME } from './count-batch.js';
import { RecordOffsets } from './record-offsets.js';
import { addToStats, SeriesStats } from './series-stats.js';
import type { SliceReader, Spool } from './spool.js';

const MANY_SERIES = 30_000;

export function checkStations(stations: number): void {
  if (stations > LIMITS.stations)
    throw new InputError(
      `it has more than ${grouped(LIMITS.stations)} stations; check with inspect that the right column is taken for them`,
    );
}

/** A table's counts, to be read back by station. They are sorted a run at a time, so their number costs no memory. */
export class SortedCounts {
  /** By series, of the counts that have been sealed. */
  readonly stats: SeriesStats[] = [];
  readonly offsets = new RecordOffsets(this.stats);
  private readonly batch = new CountBatch();
  private readonly runs: (Omit<Grouped, 'records'> & { slice: SliceReader })[] = [];
  /** The stations whose records have been changed since they were sorted. */
  private readonly rewritten = new Map<string, { slice: SliceReader; length: number }>();
  private readonly groups = new Map<string, number>();
  private readonly ids: string[] = [];
  private readonly groupOf: number[] = [];
  private readonly order: number[] = [];

  private runLength: number;

  constructor(private readonly spool: Spool) {
    this.runLength = spool.runLength;
  }

  /** Gives a new series of a station its number. */
  addSeries(station: string): number {
    let group = this.groups.get(station);
    if (group === undefined) {
      group = this.ids.push(station) - 1;
      checkStations(this.ids.length);
      this.groups.set(station, group);
      this.order.push(group);
    }
    // Each run costs something for every series in it, so with many series the runs are longer.
    if (this.stats.length === MANY_SERIES) this.runLength *= 4;
    this.stats.push(new SeriesStats());
    return this.groupOf.push(group) - 1;
  }

  push(series: number, start: Minute, volume: number, line: number, offset: number): void {
    this.offsets.add(series, offset);
    this.batch.push(series, start, volume, line);
    if (this.batch.size >= this.runLength) this.seal();
  }

  /** Call it after the last count. */
  seal(): void {
    const { batch, spool, ids } = this;
    if (batch.size === 0) return;
    if (this.runs.at(-1)?.from.length !== ids.length) this.order.sort((a, b) => byText(ids[a]!, ids[b]!));
    const { records, from, until } = batch.drain(
      Int32Array.from(this.groupOf),
      this.order,
      spool.allocate(batch.size * RECORD),
    );
    addToStats(this.stats, records);
    this.runs.push({ from, until, slice: spool.write(records) });
  }

  /** Changes each number of one of a station's series. Call it after `seal`. */
  rewrite(station: string, series: number, change: (start: Minute, volume: number) => number): void {
    let length = 0;
    for (const slice of this.recordsOf(station)) length += slice.length;
    const records = this.spool.allocate(length).subarray(0, length);
    let end = 0;
    for (const slice of this.recordsOf(station)) {
      records.set(slice, end);
      end += slice.length;
    }
    const seen = new Set<number>();
    for (let at = 0; at < length; at += RECORD) {
      seen.add(records[at + SERIES]!);
      if (records[at + SERIES] === series && records[at + VOLUME]! > BLANK)
        records[at + VOLUME] = change(records[at + START]!, records[at + VOLUME]!);
    }
    for (const number of seen) this.stats[number] = new SeriesStats();
    addToStats(this.stats, records);
    this.rewritten.set(station, { slice: this.spool.write(records), length });
  }

  /** In id order, which is the quickest in which to read them. */
  stations(): string[] {
    return this.order.map((group) => this.ids[group]!);
  }

  /** A station's records in the order in which they were read, a slice at a time. Each is good until the next. */
  *recordsOf(station: string): Generator<Int32Array> {
    const changed = this.rewritten.get(station);
    if (changed) return yield changed.slice(0, changed.length);
    const group = this.groups.get(station) ?? -1;
    for (const { from, until, slice } of this.runs)
      if (group < from.length && from[group]! < until[group]!) yield slice(from[group]!, until[group]!);
  }
}
