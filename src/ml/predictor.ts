// What learning leaves. It is plain data, which a model file holds as it is.

/** From scores to the answer: as they are; one score to the shares of two classes; or a score for each class. */
export const LINKS = ['identity', 'logistic', 'softmax'] as const;
export type Link = (typeof LINKS)[number];

export interface Linear {
  readonly kind: 'linear';
  readonly link: Link;
  /** Taken from each number first. A missing one counts as its centre. */
  readonly centres: readonly number[];
  /** For each score, a weight for each feature. */
  readonly weights: readonly (readonly number[])[];
  readonly intercepts: readonly number[];
}

export interface Bayes {
  readonly kind: 'bayes';
  readonly classes: readonly {
    readonly prior: number;
    readonly means: readonly number[];
    readonly variances: readonly number[];
    /** The chance of each flag. */
    readonly rates: readonly number[];
  }[];
}

export const LEAF = -1;

/** Each list but `values` has an entry for each node, the root first. */
export interface Tree {
  readonly feature: readonly number[];
  /** A number at or below it goes left. A flag goes right when it is set. */
  readonly threshold: readonly number[];
  /** 1 where a missing value goes right. */
  readonly missingRight: readonly number[];
  /** The left child, which the right one follows. For a leaf, where its values begin. */
  readonly next: readonly number[];
  readonly values: readonly number[];
  /** A leaf adds to `outputs` scores, from this one on. */
  readonly firstOutput: number;
  readonly outputs: number;
}

export interface Trees {
  readonly kind: 'trees';
  readonly link: Link;
  readonly intercepts: readonly number[];
  readonly trees: readonly Tree[];
}

export type Single = Linear | Bayes | Trees;

export interface OneVsRest {
  readonly kind: 'one-vs-rest';
  /** Each tells its class, the second of two, from all others. */
  readonly parts: readonly Single[];
}

export type Predictor = Single | OneVsRest;

export const linkFor = (classes: number): Link => (classes === 0 ? 'identity' : classes === 2 ? 'logistic' : 'softmax');

export const scoresFor = (classes: number): number => (classes > 2 ? classes : 1);

export const sigmoid = (score: number): number => 1 / (1 + Math.exp(-score));

/** Turns scores into shares, in place. */
export function softmax(scores: Float64Array): void {
  let [max, total] = [Number.NEGATIVE_INFINITY, 0];
  for (let at = 0; at < scores.length; at++) max = Math.max(max, scores[at]!);
  for (let at = 0; at < scores.length; at++) {
    scores[at] = Math.exp(scores[at]! - max);
    total += scores[at]!;
  }
  for (let at = 0; at < scores.length; at++) scores[at]! /= total;
}
