import type { Task } from './constants.js';
import type { Matrix } from './matrix.js';
import type { BasePredictor } from './model.js';
import type { Random } from './random.js';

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

interface Setting {
  readonly defaultValue: number;
  readonly min: number;
  readonly max: number;
  readonly isWhole?: boolean;
}

export type Settings<Name extends string = string> = Readonly<Record<Name, number>>;

/** Called with the share that is done. */
export type OnProgress = (share: number) => void;

export interface Learner<Name extends string = string> {
  readonly tasks: readonly Task[];
  readonly settings: Readonly<Record<Name, Setting>>;
  /** The values that tuning tries, unless the recipe has a grid. */
  readonly grid: Readonly<Partial<Record<Name, readonly number[]>>>;
  /** It separates only two classes, so more are fitted one against the rest. */
  readonly isBinary?: true;
  fit(examples: Weighted, settings: Settings<Name>, random: Random, onProgress: OnProgress): BasePredictor;
}

export const learner = <Name extends string>(declared: Learner<Name>): Learner => declared;

export const whole = (defaultValue: number, min: number, max: number) => ({ defaultValue, min, max, isWhole: true });

/** The weight of each class. */
export function classTotals({ targets, classes }: Examples, weights?: Float64Array): Float64Array {
  const totals = new Float64Array(classes);
  for (let row = 0; row < targets.length; row++) totals[targets[row]!]! += weights ? weights[row]! : 1;
  return totals;
}
