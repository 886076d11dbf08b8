import { resolve } from 'node:path';
import { type DayCounts, overlay } from '../domain/day-counts.js';
import type { Minute } from '../domain/time.js';
import type { FileStation } from '../formats/collect/file-counts.js';
import { Spool } from '../formats/collect/spool.js';
import type { Dialect } from '../formats/dialect.js';
import { InputError } from '../formats/errors.js';
import { statOf } from '../formats/find-files.js';
import type { History } from '../formats/history.js';
import { InputFile } from '../formats/input-file.js';
import { type FileCounts, type ReadOptions, readCounts } from '../formats/read-counts.js';
import type { ReadStore } from '../store/store.js';

/** By station, the dialects of each of its files. */
type Dialects = Map<string, (readonly Dialect[])[]>;

/** What is known of each station: from the state, and from the files of one batch, which are not accepted yet. */
export class BatchHistory implements History {
  private readonly intervals = new Map<string, number>();
  private readonly readDialects: Dialects = new Map();
  private readonly unstaged = new Map<string, FileStation>();
  private readonly readAheadDialects: Dialects = new Map();
  private readonly unread: string[];

  constructor(
    private readonly store: ReadStore,
    private readonly sessionId: string | null,
    paths: readonly string[] = [],
    private readonly optionsFor?: (file: InputFile) => ReadOptions,
  ) {
    this.unread = paths.length > 1 ? paths.toReversed() : [];
  }

  add(counts: FileCounts): void {
    for (const { id, minutes } of counts.stations) this.intervals.set(id, minutes);
    addDialects(this.readDialects, counts);
  }

  /** For a file whose counts stay in the spool, and are not staged before the next is read. */
  addUnstaged({ stations }: FileCounts): void {
    for (const station of stations) this.unstaged.set(station.id, station);
  }

  interval(station: string): number | undefined {
    return this.intervals.get(station) ?? this.store.counts.latestInterval(station);
  }

  lastCount(station: string): Minute | undefined {
    const key = this.intervals.has(station) ? undefined : this.store.stations.keyIfKnown(station);
    return key === undefined ? undefined : (this.store.stations.rangeOf(key).last ?? undefined);
  }

  daysNear(station: string, time: Minute, days: number): DayCounts[] {
    const key = this.store.stations.keyIfKnown(station);
    const stored = key === undefined ? [] : this.store.counts.daysNear(key, time, days, this.sessionId);
    const unstaged = this.unstaged.get(station)?.days().days;
    return unstaged ? overlay([...stored, ...unstaged]) : stored;
  }

  *dialects(station: string): Generator<Dialect> {
    const read = this.readDialects.get(station) ?? [];
    for (let at = read.length - 1; at >= 0; at--) yield* read[at]!;
    const key = this.store.stations.keyIfKnown(station);
    if (key !== undefined) yield* this.store.counts.dialects(key, this.sessionId);
    for (const dialects of this.readAheadDialects.get(station)?.toReversed() ?? []) yield* dialects;
  }

  /** Each file is read ahead once at most, so a batch takes at worst twice as long. */
  async readAhead(): Promise<boolean> {
    const [given, store, optionsFor] = [this.unread.pop(), this.store, this.optionsFor];
    if (given === undefined || !optionsFor) return false;
    const path = resolve(given);
    // A pipe can be read only once, and a forgotten file may still lie in the folder.
    if (!statOf(path)?.isFile() || store.files.wasIngested(path)) return true;
    const spool = new Spool(store.folder);
    try {
      const read = (file: InputFile) => readCounts(file, { ...optionsFor(file), spool, history: undefined });
      addDialects(this.readAheadDialects, await InputFile.use(path, read));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    } finally {
      spool.clear();
    }
    return true;
  }
}

function addDialects(all: Dialects, { stations, dialects }: FileCounts): void {
  for (const { id } of stations) all.get(id)?.push(dialects) ?? all.set(id, [dialects]);
}
