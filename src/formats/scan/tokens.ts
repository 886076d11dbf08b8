const FNV_PRIME = 0x01000193;
/** No cell that a token stands for holds a line feed, so one keeps `1,23` and `12,3` apart. */
const SEPARATOR = 10;
/** Past this the table stops growing, and what is new has no token. */
const MAX_BYTES = 32 * 1024 * 1024;

const HASH = 0;
const KIND = 1;
const POSITION = 2;
/** The token plus one, so that 0 is a free slot. */
const NUMBER = 3;
const SLOT = 4;

export const NO_TOKEN = -1;

/** An open-addressed table at twice the size. Each slot begins with its hash, and is free if `flag` in it is 0. */
export function doubled(slots: Int32Array, size: number, flag: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(slots.length * 2);
  const mask = larger.length - size;
  for (let from = 0; from < slots.length; from += size) {
    if (slots[from + flag] === 0) continue;
    let to = Math.imul(slots[from]!, size) & mask;
    while (larger[to + flag] !== 0) to = (to + size) & mask;
    for (let field = 0; field < size; field++) larger[to + field] = slots[from + field]!;
  }
  return larger;
}

/** Numbers each distinct run of raw bytes, so that a station or a spelling is made into a string only once. */
export class Tokens {
  private count = 0;
  private slots = new Int32Array(SLOT * 64);
  private text = new Uint8Array(1024);
  private used = 0;

  /** The token of some cells, whose bounds are in `from` and `until`. A kind always has the same columns. */
  of(kind: number, bytes: Uint8Array, columns: Int32Array, from: Int32Array, until: Int32Array): number {
    let hash = Math.imul(kind, 0x9e3779b1);
    for (let index = 0; index < columns.length; index++) {
      const end = until[columns[index]!]!;
      for (let at = from[columns[index]!]!; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, FNV_PRIME);
    }
    hash ^= hash >>> 15;

    const { slots, text } = this;
    const mask = slots.length - SLOT;
    let slot = Math.imul(hash, SLOT) & mask;
    probing: for (; slots[slot + NUMBER] !== 0; slot = (slot + SLOT) & mask) {
      if (slots[slot + HASH] !== hash || slots[slot + KIND] !== kind) continue;
      let position = slots[slot + POSITION]!;
      for (let index = 0; index < columns.length; index++) {
        const end = until[columns[index]!]!;
        for (let at = from[columns[index]!]!; at < end; at++) if (text[position++] !== bytes[at]) continue probing;
        if (text[position++] !== SEPARATOR) continue probing;
      }
      return slots[slot + NUMBER]! - 1;
    }

    if (this.isFull) return NO_TOKEN;
    const start = this.used;
    for (const column of columns) this.keep(bytes, from[column]!, until[column]!);
    return this.add(slot, hash, kind, start);
  }

  private get isFull(): boolean {
    return this.used + 2 * SLOT * 4 * this.count > MAX_BYTES;
  }

  private add(slot: number, hash: number, kind: number, position: number): number {
    this.slots.set([hash, kind, position, ++this.count], slot);
    if (this.count * SLOT * 2 > this.slots.length) this.slots = doubled(this.slots, SLOT, NUMBER);
    return this.count - 1;
  }

  private keep(bytes: Uint8Array, from: number, until: number): void {
    if (this.used + until - from >= this.text.length) {
      const larger = new Uint8Array(2 * (this.used + until - from));
      larger.set(this.text);
      this.text = larger;
    }
    for (let at = from; at < until; at++) this.text[this.used++] = bytes[at]!;
    this.text[this.used++] = SEPARATOR;
  }
}
