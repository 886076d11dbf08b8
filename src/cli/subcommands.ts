// The commands of two words.

import { ADD_OPTIONS, FETCH_OPTIONS, SET_OPTIONS } from '../app/options/context.js';
import {
  MODEL_EVALUATE_OPTIONS,
  PREDICT_OPTIONS,
  PREDICTIONS_OPTIONS,
  PROFILE_OPTIONS,
  TRAIN_OPTIONS,
} from '../app/options/model.js';
import { COLLECT_OPTIONS, PUBLISH_OPTIONS, STATUS_OPTIONS, WORK_OPTIONS } from '../app/options/services.js';
import { SHORTEST_RECIPE } from '../ml/constants.js';
import { type Command, command, FILE_WORDS } from './command.js';

/** Their first words, each with its summary. */
export const GROUPS: ReadonlyMap<string, string> = new Map([
  ['context', 'Add weather and road events, which explain incidents'],
  ['model', 'Explore event records, train on them, and score new ones'],
  ['cluster', 'Spread the work over several machines, on NATS JetStream'],
]);

const contextModule = () => import('./commands/context.js');

export const CONTEXT_COMMANDS: readonly Command[] = [
  command({
    name: 'context add',
    words: ['<paths..>', 'Files of weather or road events, or folders of them; - is standard input'],
    summary: 'Add files, as dropping them in the watched folder does',
    options: ADD_OPTIONS,
    examples: [
      ['context add weather.csv crashes.csv', 'Each is known by its header'],
      ['context add hourly.csv --zone UTC', 'Weather whose times are in UTC without saying so'],
    ],
    load: async () => ({ run: (await contextModule()).add }),
  }),
  command({
    name: 'context fetch',
    summary: "Go online, and get Open-Meteo's weather for the stations' places",
    options: FETCH_OPTIONS,
    examples: [['context fetch', 'The history that is still lacking, and the forecast']],
    load: async () => ({ run: (await contextModule()).fetch }),
  }),
  command({
    name: 'context list',
    summary: 'List the weather and road events that there are',
    options: {},
    examples: [['context list', 'Each source, with its dates and the stations that it serves']],
    load: async () => ({ run: (await contextModule()).list }),
  }),
  command({
    name: 'context set',
    summary: 'Set how near a road event must be for an incident to name it',
    options: SET_OPTIONS,
    examples: [['context set --radius 1000 --window 30', 'Within a kilometre and half an hour']],
    load: async () => ({ run: (await contextModule()).set }),
  }),
];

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
    load: () => import('./commands/model/profile.js'),
  }),
  command({
    name: 'model recipe',
    words: ['[name]', 'A shipped recipe'],
    summary: 'List the shipped recipes, or print one',
    options: {},
    examples: [['model recipe crash-type', 'Print it, to begin a recipe of your own']],
    load: () => import('./commands/model/recipe.js'),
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
    load: () => import('./commands/model/train.js'),
  }),
  command({
    name: 'model evaluate',
    words: MODEL_AND_FILES,
    summary: 'Measure a model on records whose outcome is known',
    options: MODEL_EVALUATE_OPTIONS,
    examples: [['model evaluate crash.model november.csv', 'Its scores beside the baseline']],
    load: () => import('./commands/model/evaluate.js'),
  }),
  command({
    name: 'model predict',
    words: MODEL_AND_FILES,
    summary: 'Score new records',
    options: PREDICT_OPTIONS,
    examples: [['model predict crash.model today.csv --out scored.csv', 'A prediction for each record']],
    load: () => import('./commands/model/predict.js'),
  }),
  command({
    name: 'model predictions',
    summary: 'List the predictions that watch --model has stored',
    options: PREDICTIONS_OPTIONS,
    examples: [['model predictions --after 1200 --format jsonl', 'Those that a script has not yet seen']],
    load: () => import('./commands/model/predictions.js'),
  }),
].map((declared) => ({ ...declared, hasNoVerdicts: true }));

export const CLUSTER_COMMANDS: readonly Command[] = [
  command({
    name: 'cluster work',
    summary: "Take a fair share of a cluster's stations, and judge their counts",
    options: WORK_OPTIONS,
    examples: [['cluster work --server nats://a:4222,nats://b:4222', 'Run one for each core that you can spare']],
    load: () => import('./commands/cluster/work.js'),
  }),
  command({
    name: 'cluster collect',
    summary: "Gather the workers' results into an ordinary state, and send its alerts",
    options: COLLECT_OPTIONS,
    examples: [
      ['cluster collect', 'Keep ./state up to date, for tail, report and serve'],
      ['cluster collect --serve', 'The same, with the dashboard'],
      ['cluster collect --sigma 3', 'Collect, with a new setting for the whole cluster'],
    ],
    load: () => import('./commands/cluster/collect.js'),
  }),
  command({
    name: 'cluster publish',
    words: FILE_WORDS,
    summary: 'Send the counts in files to the workers',
    options: PUBLISH_OPTIONS,
    examples: [
      ['cluster publish archive/ --history', 'Send history'],
      ['cluster publish inbox --watch', 'Send each file that is dropped into a folder'],
    ],
    load: () => import('./commands/cluster/publish.js'),
  }),
  command({
    name: 'cluster status',
    summary: 'Show who has each partition, its lag and its rate',
    options: STATUS_OPTIONS,
    hasNoVerdicts: true,
    examples: [
      ['cluster status', 'Owners, lag and rates'],
      ['cluster status --dead', 'The messages that could not be taken, and why'],
    ],
    load: () => import('./commands/cluster/status.js'),
  }),
];
