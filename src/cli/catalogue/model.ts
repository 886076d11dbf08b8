import {
  MODEL_EVALUATE_OPTIONS,
  PREDICT_OPTIONS,
  PREDICTIONS_OPTIONS,
  PROFILE_OPTIONS,
  TRAIN_OPTIONS,
} from '../../app/options/model.js';
import { SHORTEST_RECIPE } from '../../ml/training/choices.js';
import { type Command, command } from './command.js';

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
    options: MODEL_EVALUATE_OPTIONS,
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
