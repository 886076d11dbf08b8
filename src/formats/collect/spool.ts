import { closeSync, readSync } from 'node:fs';
import { openScratchFile, writeWhole } from '../scratch-file.js';

const BUDGET_BYTES = 16 * 1024 * 1024;
/** Runs are read back in order, so one read of this many numbers serves many small stations. */
const WINDOW = 16 * 1024;

/** Gives a part of what was kept. The result is good until the next call. */
export type Shelf = (from: number, until: number) => Int32Array;

const bytesOf = (numbers: Int32Array) => new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);

/** Keeps the counts of files that are being read: in memory up to a budget, and past it in a scratch file. */
export class Spool {
  private held = 0;
  private file: { descriptor: number; size: number } | undefined;
  private reused = new Int32Array(0);
  private large = new Int32Array(0);

  constructor(
    private readonly folder: string,
    private readonly budget = BUDGET_BYTES,
    /** How many counts are sorted at a time. */
    readonly runLength = 512 * 1024,
  ) {}

  /** Room in which to build what `keep` is given next. */
  room(length: number): Int32Array {
    if (this.held + length * 4 <= this.budget) return new Int32Array(length);
    if (this.reused.length < length) this.reused = new Int32Array(length);
    return this.reused;
  }

  keep(numbers: Int32Array): Shelf {
    if (numbers.buffer !== this.reused.buffer) {
      this.held += numbers.byteLength;
      return (from, until) => numbers.subarray(from, until);
    }
    this.file ??= { descriptor: openScratchFile(this.folder), size: 0 };
    const { descriptor, size: position } = this.file;
    writeWhole(descriptor, bytesOf(numbers), position);
    this.file.size += numbers.byteLength;
    return this.shelfAt(descriptor, position, numbers.length);
  }

  /** Lets go of everything kept so far. */
  clear(): void {
    if (this.file) closeSync(this.file.descriptor);
    this.file = undefined;
    this.held = 0;
    this.reused = this.large = new Int32Array(0);
  }

  private shelfAt(descriptor: number, position: number, length: number): Shelf {
    const fill = (into: Int32Array, from: number) => {
      if (readSync(descriptor, bytesOf(into), 0, into.byteLength, position + from * 4) < into.byteLength)
        throw new Error('the scratch file is shorter than what was written to it');
      return into;
    };
    const window = { numbers: new Int32Array(Math.min(WINDOW, length)), from: 0, until: 0 };
    return (from, until) => {
      if (until - from > WINDOW) {
        if (this.large.length < until - from) this.large = new Int32Array(until - from);
        return fill(this.large.subarray(0, until - from), from);
      }
      if (from < window.from || until > window.until) {
        [window.from, window.until] = [from, Math.min(length, from + WINDOW)];
        fill(window.numbers.subarray(0, window.until - from), from);
      }
      return window.numbers.subarray(from - window.from, until - window.from);
    };
  }
}
