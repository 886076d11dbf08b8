import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';

/** Opens a file that has no name, and so is gone however the process ends. Returns its descriptor. */
export function openScratchFile(folder: string): number {
  const path = join(folder, `.atrwatch-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}

/** A write may take only part of what it is given, as the last before a disk is full does. */
export function writeWhole(descriptor: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; )
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
}

const BUDGET_BYTES = 16 * 1024 * 1024;
/** Runs are read back in order, so one read of this many numbers serves many small stations. */
const WINDOW = 16 * 1024;

/** Reads a part of what was written. The result is good until the next call. */
export type SliceReader = (from: number, until: number) => Int32Array;

const bytesOf = (numbers: Int32Array) => new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);

/** Keeps the counts of files that are being read: in memory up to a budget, and past it in a scratch file. */
export class Spool {
  private bytesInMemory = 0;
  private file: { descriptor: number; size: number } | undefined;
  private reused = new Int32Array(0);
  private large = new Int32Array(0);

  constructor(
    private readonly folder: string,
    private readonly budget = BUDGET_BYTES,
    /** How many counts are sorted at a time. */
    readonly runLength = 512 * 1024,
  ) {}

  /** A buffer in which to build what `write` is given next. */
  allocate(length: number): Int32Array {
    if (this.bytesInMemory + length * 4 <= this.budget) return new Int32Array(length);
    if (this.reused.length < length) this.reused = new Int32Array(length);
    return this.reused;
  }

  write(numbers: Int32Array): SliceReader {
    if (numbers.buffer !== this.reused.buffer) {
      this.bytesInMemory += numbers.byteLength;
      return (from, until) => numbers.subarray(from, until);
    }
    this.file ??= { descriptor: openScratchFile(this.folder), size: 0 };
    const { descriptor, size: position } = this.file;
    writeWhole(descriptor, bytesOf(numbers), position);
    this.file.size += numbers.byteLength;
    return this.sliceReaderAt(descriptor, position, numbers.length);
  }

  clear(): void {
    if (this.file) closeSync(this.file.descriptor);
    this.file = undefined;
    this.bytesInMemory = 0;
    this.reused = this.large = new Int32Array(0);
  }

  private sliceReaderAt(descriptor: number, position: number, length: number): SliceReader {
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
