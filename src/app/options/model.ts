import { LEARNER_NAMES } from '../../ml/names.js';
import { MODEL_DEFAULTS, SPLITS } from '../../ml/training/choices.js';
import { HINTS, type Options } from './options.js';
import * as is from './values.js';

const { dateOrder, dateFormat, decimal, sheet } = HINTS;
const SPELLING = { dateOrder, dateFormat, decimal, sheet };
const FILE = is.text('FILE');

const variant = { kind: is.text('NAME'), help: "One of the recipe's variants, such as paper" };
const page = { kind: FILE, help: 'Write to a .html, .json, .csv or .txt file' };
const otherJoin = { kind: FILE, help: 'A look-up table in place of the one that the model holds' };
const strict = { kind: is.onOrOff, help: 'Exit with 1 if any row is left out as unreadable' };

export const PROFILE_OPTIONS = {
  target: { kind: is.text('COLUMN'), help: 'The column to explain', otherwise: "the recipe's" },
  recipe: {
    kind: is.text('RECIPE'),
    help: 'Take the target, time and place from a recipe',
    otherwise: 'a shipped one that fits',
  },
  variant,
  by: {
    kind: is.text('COLUMN'),
    many: true,
    help: 'Show the target by this category. Repeat it for more',
    otherwise: 'the three that explain most',
  },
  out: page,
  ...SPELLING,
} as const satisfies Options;

export const TRAIN_OPTIONS = {
  variant,
  join: { kind: FILE, help: "The recipe's look-up table" },
  learner: {
    kind: is.oneOf('NAME', LEARNER_NAMES),
    many: true,
    help: `Only this one of ${LEARNER_NAMES.join(', ')}. Repeat it for more`,
    otherwise: 'all that suit the task',
  },
  split: {
    kind: is.oneOf('HOW', SPLITS),
    help: 'Which fifth of the records to test on: random, time (the latest) or fifth (every fifth row)',
    otherwise: MODEL_DEFAULTS.split,
  },
  tune: { kind: is.onOrOff, help: 'Cross-validate a grid of settings for each learner' },
  folds: {
    kind: is.wholeFrom(2),
    help: 'The folds of the cross-validation, up to 20',
    otherwise: `${MODEL_DEFAULTS.folds}, or ${MODEL_DEFAULTS.tuningFolds} with --tune`,
  },
  seed: { kind: is.wholeFrom(0), help: 'The seed of all that is random', otherwise: String(MODEL_DEFAULTS.seed) },
  out: { kind: is.text('MODEL'), help: 'Save the best model in this file' },
  report: { kind: FILE, help: 'Also write the comparison to a .html, .json, .csv or .txt file' },
  ...SPELLING,
} as const satisfies Options;

export const MODEL_EVALUATE_OPTIONS = { join: otherJoin, out: page, ...SPELLING } as const satisfies Options;

export const PREDICT_OPTIONS = {
  join: otherJoin,
  out: { kind: FILE, help: 'Write to a .csv, .json, .jsonl or .txt file' },
  all: { kind: is.onOrOff, help: 'Show every record in the table. CSV and JSON always hold them all' },
  strict,
  ...SPELLING,
} as const satisfies Options;

export const PREDICTIONS_OPTIONS = {
  after: { kind: is.wholeFrom(0), help: 'All whose id is above this one' },
  lines: { kind: is.wholeFrom(0), short: 'n', help: 'How many of the latest to show', otherwise: '20' },
  all: { kind: is.onOrOff, help: 'Show every one' },
} as const satisfies Options;
