import { MIN_TIME, type Minute } from '../../../domain/time.js';

/** Running means in which a value's weight falls by a factor of e in `memory` minutes. So a long break wipes them. */
export class ExponentialMeans {
  private readonly means: Float64Array;
  private readonly weights: Float64Array;
  private readonly times: Float64Array;

  constructor(
    size: number,
    private readonly memory: number,
  ) {
    this.means = new Float64Array(size).fill(Number.NaN);
    this.weights = new Float64Array(size);
    this.times = new Float64Array(size).fill(MIN_TIME);
  }

  /** NaN before its first value. */
  mean(index: number): number {
    return this.means[index]!;
  }

  /** How many fresh values it is worth at a time. */
  weight(index: number, time: Minute): number {
    return this.weights[index]! * Math.exp((this.times[index]! - time) / this.memory);
  }

  /** What is left of its values' sum at a time. */
  sum(index: number, time: Minute): number {
    return this.weight(index, time) * this.means[index]! || 0;
  }

  /** The mean, drawn towards a prior that is worth `priorWeight` values. */
  shrunk(index: number, time: Minute, prior: number, priorWeight: number): number {
    const weight = this.weight(index, time);
    return weight > 0 ? (weight * this.means[index]! + priorWeight * prior) / (weight + priorWeight) : prior;
  }

  /** A value counts as no further than `limit` from a mean that is well founded. */
  add(index: number, time: Minute, value: number, share = 1, limit = Number.POSITIVE_INFINITY): void {
    const before = this.weight(index, time);
    const mean = before > 0 ? this.means[index]! : value;
    const step = clamped(value - mean, limit * (1 + 4 / before ** 2));
    this.means[index] = mean + (step * share) / (before + share);
    this.weights[index] = before + share;
    this.times[index] = time;
  }

  scale(factorOf: (index: number) => number): void {
    for (let index = 0; index < this.means.length; index++) this.means[index]! *= factorOf(index);
  }
}

export const clamped = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

export const median = (sorted: readonly number[]): number =>
  sorted.length === 0 ? 0 : (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
