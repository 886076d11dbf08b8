import { STEPS } from './network-day.js';

/** With fewer sites than this, one closure and its detour could pass for what all share. */
export const MIN_SITES = 5;
/** Tukey's biweight gives no weight to a count that is so many standard deviations from the median's. */
const BIWEIGHT = 4;
/** No station is taken to follow the others more closely than this, so that none outweighs them. */
const MIN_RELATIVE_VARIANCE = 0.05 ** 2;
/** The quantile of the stations' distances that measures their dispersion: a storm over a quarter of them shows in it. */
const DISPERSION_QUANTILE = 0.75;

/** Quickselect: the nth smallest of the first `size` values, which it leaves with the smaller ones before it. */
function select(values: Float64Array, size: number, nth: number): number {
  for (let low = 0, high = size - 1; low < high; ) {
    const pivot = values[nth]!;
    values[nth] = values[high]!;
    let split = low;
    // With no branch on the comparison, since the processor would guess it wrong half the time.
    for (let at = low; at < high; at++) {
      const value = values[at]!;
      values[at] = values[split]!;
      values[split] = value;
      split += Number(value < pivot);
    }
    values[high] = values[split]!;
    values[split] = pivot;
    if (split <= nth) low = split + 1;
    if (split >= nth) high = split - 1;
  }
  return values[nth]!;
}

/** Of the first `size` values, which it puts out of order. */
export function medianAmong(values: Float64Array, size: number): number {
  const upper = select(values, size, size >> 1);
  if (size % 2 === 1) return upper;
  let lower = values[0]!;
  for (let at = 1; at < size >> 1; at++) lower = Math.max(lower, values[at]!);
  return (upper + lower) / 2;
}

/** The counts of a group's stations at each step of a day. */
export class Samples {
  /** By step: its stations, their sites, and the sum of the shares of their day that were expected in it. */
  readonly sizes = new Int32Array(STEPS);
  readonly sites = new Int32Array(STEPS);
  readonly shares = new Float64Array(STEPS);
  private readonly lastSites = new Int32Array(STEPS);
  private readonly volumes: Float64Array;
  private readonly expected: Float64Array;
  private readonly noise: Float64Array;
  private readonly distances: Float64Array;
  private readonly scratch: Float64Array;

  constructor(private readonly capacity: number) {
    this.volumes = new Float64Array(STEPS * capacity);
    this.expected = new Float64Array(STEPS * capacity);
    this.noise = new Float64Array(STEPS * capacity);
    this.distances = new Float64Array(capacity);
    this.scratch = new Float64Array(capacity);
  }

  clear(): void {
    this.sizes.fill(0);
    this.sites.fill(0);
    this.shares.fill(0);
    this.lastSites.fill(-1);
  }

  /** `site` is any number for it. Give a site's stations one after the other. */
  add(step: number, site: number, volume: number, expected: number, noise: number, share: number): void {
    const at = step * this.capacity + this.sizes[step]!++;
    this.volumes[at] = volume + 0.5;
    this.expected[at] = expected + 0.5;
    this.noise[at] = noise;
    this.shares[step]! += share;
    if (this.lastSites[step] !== site) this.sites[step]!++;
    this.lastSites[step] = site;
  }

  /** The multiple of the expected volumes that most stations show, its relative variance, and their distance from it. */
  estimate(step: number): { factor: number; variance: number; distance: number } {
    const { volumes, expected, noise, distances, scratch } = this;
    const size = this.sizes[step]!;
    const first = step * this.capacity;
    for (let at = 0; at < size; at++) scratch[at] = volumes[first + at]! / expected[first + at]!;
    const median = medianAmong(scratch, size);
    for (let at = 0; at < size; at++) {
      const gap = Math.sqrt(volumes[first + at]!) - Math.sqrt(median * expected[first + at]!);
      scratch[at] = distances[at] = (2 * Math.abs(gap)) / Math.sqrt(noise[first + at]!);
    }
    const upper = Math.floor(DISPERSION_QUANTILE * (size - 1));
    const distance = select(scratch, size, upper);
    // The median distance of a normal distribution is 0.6745 sd.
    const scale = Math.max(1, select(scratch, upper + 1, size >> 1) / 0.6745);
    const perLimit = 1 / (BIWEIGHT * scale);
    let counted = 0;
    let predicted = 0;
    for (let at = 0; at < size; at++) {
      const share = Math.max(0, 1 - (distances[at]! * perLimit) ** 2);
      const weight = (share * share) / (noise[first + at]! + MIN_RELATIVE_VARIANCE * expected[first + at]!);
      counted += weight * volumes[first + at]!;
      predicted += weight * expected[first + at]!;
    }
    return { factor: counted / predicted, variance: (scale * scale) / counted, distance };
  }
}
