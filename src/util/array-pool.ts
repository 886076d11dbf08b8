// A typed array of its own costs a call to the system's allocator, and a large file makes a million days. So a day's
// cells are a view of a slab, which is freed when the last view of it is.

const SLAB_BYTES = 64 * 1024;

let slab = new ArrayBuffer(0);
let used = 0;

function claim(bytes: number): number {
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(Math.max(SLAB_BYTES, bytes));
    used = 0;
  }
  const offset = used;
  used += (bytes + 3) & ~3;
  return offset;
}

/** Zeros. */
export function newInt32s(length: number): Int32Array {
  const offset = claim(length * 4);
  return new Int32Array(slab, offset, length);
}

/** Zeros. */
export function newFloat32s(length: number): Float32Array {
  const offset = claim(length * 4);
  return new Float32Array(slab, offset, length);
}

/** Zeros. */
export function newBytes(length: number): Uint8Array {
  const offset = claim(length);
  return new Uint8Array(slab, offset, length);
}
