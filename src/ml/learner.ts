import type { Matrix } from './matrix.js';
import type { Single } from './predictor.js';
import type { Random } from './random.js';

export const TASKS = ['regression', 'classification'] as const;
export type Task = (typeof TASKS)[number];

export interface Examples {
  readonly matrix: Matrix;
  /** Values; or classes, counted from 0. */
  readonly targets: Float64Array;
  /** 0 for regression. */
  readonly classes: number;
}

export interface Weighted extends Examples {
  readonly weights: Float64Array;
}

export interface Setting {
  readonly usual: number;
  readonly least: number;
  readonly most: number;
  readonly isWhole?: true;
}

export type Settings<Name extends string = string> = Readonly<Record<Name, number>>;

/** Takes the share of some work that is done. */
export type OnProgress = (share: number) => void;

export interface Learner<Name extends string = string> {
  readonly tasks: readonly Task[];
  readonly settings: Readonly<Record<Name, Setting>>;
  /** What tuning tries, unless it is told otherwise. */
  readonly grid: Readonly<Partial<Record<Name, readonly number[]>>>;
  /** It can only tell two classes apart, and so takes more of them one against the rest. */
  readonly isBinary?: true;
  /** One that knows how far it has got tells `onProgress`. */
  fit(examples: Weighted, settings: Settings<Name>, random: Random, onProgress: OnProgress): Single;
}

export const learner = <Name extends string>(declared: Learner<Name>): Learner => declared;

export const whole = (usual: number, min: number, max: number): Setting => ({
  usual,
  least: min,
  most: max,
  isWhole: true,
});

/** The weight of each class. */
export function classTotals({ targets, classes }: Examples, weights?: Float64Array): Float64Array {
  const totals = new Float64Array(classes);
  for (let row = 0; row < targets.length; row++) totals[targets[row]!]! += weights ? weights[row]! : 1;
  return totals;
}
