/** Gives numbers from 0 up to 1. */
export type Random = () => number;

/** A counter, stepped by the golden ratio and scrambled by MurmurHash3's finaliser. */
export function seeded(seed: number): Random {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** Moves a random `count` of the items to the front, in random order, and gives that part. */
export function draw(items: Int32Array, count: number, random: Random): Int32Array {
  const length = Math.min(count, items.length);
  for (let index = 0; index < length; index++) {
    const other = index + Math.floor(random() * (items.length - index));
    const item = items[other]!;
    items[other] = items[index]!;
    items[index] = item;
  }
  return items.subarray(0, length);
}

/** A sorted random sample of `count` rows, or all of them if there are no more. */
export const sampleRows = (rows: Int32Array, count: number, random: Random): Int32Array =>
  rows.length <= count ? rows : draw(rows.slice(), count, random).slice().sort();
