import { HINTS, type Options } from '../../app/options/options.js';
import * as is from '../../app/options/values.js';
import { LEARNER_NAMES } from '../../ml/names.js';
import { MODEL_DEFAULTS, SHORTEST_RECIPE, SPLITS } from '../../ml/training/choices.js';
import { type Command, command } from './command.js';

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

export const EVALUATE_OPTIONS = { join: otherJoin, out: page, ...SPELLING } as const satisfies Options;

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

const MODEL_AND_FILES = ['<paths..>', 'A model file, then files of records; - is standard input'] as const;

export const MODEL_COMMANDS: readonly Command[] = [
  command({
    name: 'model profile',
    words: ['<file>', 'A table of event records; - is standard input'],
    summary: "Describe a table's columns, and how its target varies",
    options: PROFILE_OPTIONS,
    examples: [
      ['model profile crashes.csv', 'Types, missing values, correlations, times and places'],
      ['model profile crashes.csv --target injured --out crashes.html', 'With charts and a map'],
    ],
    load: () => import('../commands/model/profile.js'),
  }),
  command({
    name: 'model recipe',
    words: ['[name]', 'A shipped recipe'],
    summary: 'List the shipped recipes, or print one',
    options: {},
    examples: [['model recipe crash-type', 'Print it, to begin a recipe of your own']],
    load: () => import('../commands/model/recipe.js'),
  }),
  command({
    name: 'model train',
    words: [
      '<paths..>',
      `A recipe, then files of records. It is a shipped one's name, or a file such as ${SHORTEST_RECIPE}`,
    ],
    summary: 'Compare the learners on a task, and keep the best',
    options: TRAIN_OPTIONS,
    examples: [
      ['model train crash-type crashes.csv --out crash.model', 'Train, compare and save'],
      ['model train flight-delay 2007.csv --join plane-data.csv --split time', 'Test on the latest flights'],
      ['model train mine.json jams.csv --learner boosting --tune --report jams.html', 'Tune one learner, with charts'],
    ],
    load: () => import('../commands/model/train.js'),
  }),
  command({
    name: 'model evaluate',
    words: MODEL_AND_FILES,
    summary: 'Measure a model on records whose outcome is known',
    options: EVALUATE_OPTIONS,
    examples: [['model evaluate crash.model november.csv', 'Its scores beside the baseline']],
    load: () => import('../commands/model/evaluate.js'),
  }),
  command({
    name: 'model predict',
    words: MODEL_AND_FILES,
    summary: 'Score new records',
    options: PREDICT_OPTIONS,
    examples: [['model predict crash.model today.csv --out scored.csv', 'A prediction for each record']],
    load: () => import('../commands/model/predict.js'),
  }),
  command({
    name: 'model predictions',
    summary: 'List the predictions that watch --model has stored',
    options: PREDICTIONS_OPTIONS,
    examples: [['model predictions --after 1200 --format jsonl', 'Those that a script has not yet seen']],
    load: () => import('../commands/model/predictions.js'),
  }),
];
