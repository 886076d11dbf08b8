import { LF } from './ascii.js';
import { doubled, NO_TOKEN } from './tokens.js';

/** A shorter suffix is scanned as quickly as it is looked up. */
const MIN_LENGTH = 24;
const MAX_BYTES = 24 * 1024 * 1024;
const MAX_PROBES = 8;
/** Past so many misses, a table that misses more than it hits is given up: its suffixes differ from row to row. */
const MAX_MISSES = 300_000;
const GUESS_SHIFT = 15;

// An entry is these fields, by byte, and then its text. With many stations every look at memory is a wait, so all
// that a row needs lies together.
const LENGTH = 0;
const TOKEN = 4;
/** Pairs of a number from the row's prefix plus one, and the key that it makes with this suffix. */
const KEYS = 8;
const TEXT = 40;

export const NO_SUFFIX = 0;

/**
 * The ends of rows that have been scanned before. Most of a row is its station's place and streets, the same every
 * time, and comparing those eight bytes at a time is several times quicker than looking at each byte.
 */
export class SuffixCache {
  isEnabled = true;
  /** The line feed that ends the suffix last looked for. */
  end = 0;
  private readonly lengths = new Uint8Array(2 ** (32 - GUESS_SHIFT));
  /** Pairs of hash and entry. */
  private slots = new Int32Array(2 * 64);
  private entries = new DataView(new ArrayBuffer(4096));
  private used = 8;
  private count = 0;
  private previous = NO_SUFFIX;
  private isRepeating = false;
  private hits = 0;
  private misses = 0;
  /** Of the last miss, for `add`. */
  private hash = 0;
  private freeSlot = -1;

  /** The entry for the bytes from `from` to the next line feed, or NO_SUFFIX. */
  find(bytes: Buffer, view: DataView, from: number): number {
    // In an ordered file a row mostly ends as the one before did.
    if (this.isRepeating && this.matches(view, from, this.previous, bytes.length)) {
      this.end = from + this.entries.getInt32(this.previous + LENGTH, true);
      if (bytes[this.end] === LF) return this.previous;
    }
    // Searching for the line feed costs as much as all the rest, and suffixes that begin alike are mostly as long.
    const start =
      Math.imul(view.getInt32(from, true), 0x9e3779b1) ^ Math.imul(view.getInt32(from + 4, true), 0x85ebca6b);
    const guess = start >>> GUESS_SHIFT;
    this.end = from + this.lengths[guess]!;
    let entry =
      this.end < bytes.length && bytes[this.end] === LF ? this.lookUp(view, from, this.end, start) : NO_SUFFIX;
    if (entry === NO_SUFFIX) {
      this.end = bytes.indexOf(LF, from) | 0;
      this.lengths[guess] = this.end - from;
      entry = this.lookUp(view, from, this.end, start);
    }
    this.isRepeating = entry !== NO_SUFFIX && entry === this.previous;
    this.previous = entry;
    if (entry !== NO_SUFFIX) this.hits++;
    else if (++this.misses > MAX_MISSES && this.misses > this.hits) this.isEnabled = false;
    return entry;
  }

  get hasRoom(): boolean {
    return this.freeSlot >= 0;
  }

  add(suffix: Uint8Array, token: number): void {
    const entry = this.used;
    const used = (entry + TEXT + suffix.length + 7) & ~7;
    if (used > MAX_BYTES || suffix.includes(0)) return;
    if (used > this.entries.byteLength) {
      const larger = new Uint8Array(Math.min(MAX_BYTES, 2 * used));
      larger.set(new Uint8Array(this.entries.buffer));
      this.entries = new DataView(larger.buffer);
    }
    this.entries.setInt32(entry + LENGTH, suffix.length, true);
    this.entries.setInt32(entry + TOKEN, token, true);
    new Uint8Array(this.entries.buffer).set(suffix, entry + TEXT);
    this.used = used;
    this.slots.set([this.hash, entry], this.freeSlot);
    if (++this.count * 4 > this.slots.length) this.slots = doubled(this.slots, 2, 1);
  }

  tokenOf(entry: number): number {
    return this.entries.getInt32(entry + TOKEN, true);
  }

  keyOf(entry: number, number: number): number {
    for (let at = entry + KEYS; at < entry + TEXT; at += 8)
      if (this.entries.getInt32(at, true) === number + 1) return this.entries.getInt32(at + 4, true);
    return NO_TOKEN;
  }

  noteKey(entry: number, number: number, key: number): void {
    let at = entry + KEYS;
    while (at < entry + TEXT - 8 && this.entries.getInt32(at, true) !== 0) at += 8;
    this.entries.setInt32(at, number + 1, true);
    this.entries.setInt32(at + 4, key, true);
  }

  private lookUp(bytes: DataView, from: number, until: number, start: number): number {
    const length = until - from;
    this.freeSlot = -1;
    if (length < MIN_LENGTH) return NO_SUFFIX;
    const { slots, entries } = this;
    let hash = Math.imul((start >>> 15) ^ start ^ bytes.getInt32(from + 20, true), 0xc2b2ae35);
    hash = Math.imul((hash >>> 15) ^ hash ^ length ^ bytes.getInt32(until - 4, true), 0x9e3779b1);
    hash ^= hash >>> 16;
    const mask = slots.length - 2;
    for (let probe = 0, slot = (hash << 1) & mask; probe < MAX_PROBES; probe++, slot = (slot + 2) & mask) {
      const entry = slots[slot + 1]!;
      if (entry === NO_SUFFIX) {
        this.hash = hash;
        this.freeSlot = slot;
        break;
      }
      const isAsLong = slots[slot] === hash && entries.getInt32(entry + LENGTH, true) === length;
      if (isAsLong && this.matches(bytes, from, entry, until + 1)) return entry;
    }
    return NO_SUFFIX;
  }

  /** Whether an entry's text lies at `from`, and ends before `limit`. */
  private matches(bytes: DataView, from: number, entry: number, limit: number): boolean {
    const { entries } = this;
    const last = from + entries.getInt32(entry + LENGTH, true) - 8;
    if (last + 8 >= limit) return false;
    // Doubles are equal only if their bytes are, but for the two zeros, and no suffix with a NUL is ever added.
    const shift = entry + TEXT - from;
    for (let at = from; at < last; at += 8)
      if (bytes.getFloat64(at, true) !== entries.getFloat64(at + shift, true)) return false;
    return bytes.getFloat64(last, true) === entries.getFloat64(last + shift, true);
  }
}
