import type { Lookup } from '../formats/records/lookup.js';
import type { Encoding } from './features/encoding.js';
import type { Settings } from './learner.js';
import type { Scores } from './metrics/scores.js';
import type { LearnerName } from './names.js';
import type { Predictor } from './predictor.js';
import type { Recipe } from './recipe/schema.js';
import type { SplitKind } from './training/choices.js';
import type { Influence } from './training/influence.js';

/** All that scoring a record takes. */
export interface Model {
  readonly recipe: Recipe;
  readonly lookup?: Lookup | undefined;
  readonly encoding: Encoding;
  /** None for regression. */
  readonly classes: readonly string[];
  readonly learner: LearnerName;
  readonly settings: Settings;
  readonly predictor: Predictor;
  /** The training rows' mean, or the share of each class in them. */
  readonly baseline: readonly number[];
  /** How it did on the rows that were held out. */
  readonly training: {
    /** The SHA-256 of each file that it was trained on. */
    readonly files: readonly string[];
    readonly split: SplitKind;
    readonly seed: number;
    readonly trainRows: number;
    readonly testRows: number;
    readonly scores: Scores;
    readonly baselineScores: Scores;
    readonly importance: readonly Influence[];
    /** The features that nearly give the target away, with the share of its variation that each explains alone. */
    readonly leakage: readonly Influence[];
  };
}

/** `crash-type (paper)` */
export const titleOf = ({ name, variant }: Recipe): string => (variant === undefined ? name : `${name} (${variant})`);
