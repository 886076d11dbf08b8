import { z } from 'zod';
import { LEARNER_NAMES } from '../names.js';
import { LINKS } from '../predictor.js';
import { RECIPE } from '../recipe/schema.js';
import { SPLITS } from '../training/choices.js';

export const FORMAT = 'atrwatch-model';
/** A change in what a file holds or means needs a new one. `test/models/kept/` has models of each. */
export const VERSION = 1;

const number = z.number();
const numbers = z.array(number);
const wholes = z.array(z.int());
const link = z.enum(LINKS);

const TREE = z.object({
  feature: wholes,
  threshold: numbers,
  missingRight: wholes,
  next: wholes,
  values: numbers,
  firstOutput: z.int().min(0),
  outputs: z.int().min(1),
});

const BAYES_CLASS = z.object({
  prior: number.min(0),
  means: numbers,
  variances: z.array(number.positive()),
  rates: z.array(number.gt(0).lt(1)),
});

const SINGLES = [
  z.object({ kind: z.literal('linear'), link, centres: numbers, weights: z.array(numbers), intercepts: numbers }),
  z.object({ kind: z.literal('bayes'), classes: z.array(BAYES_CLASS) }),
  z.object({ kind: z.literal('trees'), link, intercepts: numbers, trees: z.array(TREE) }),
] as const;

const SCORES = z.union([
  z.object({ rmse: number, mae: number, r2: number.nullable(), mape: number.nullable() }),
  z.object({
    accuracy: number,
    precision: number,
    recall: number,
    weightedF1: number,
    macroF1: number,
    auc: number.nullable(),
    byClass: z.array(z.object({ rows: number, precision: number, recall: number, f1: number, auc: number.nullable() })),
    confusion: z.array(numbers),
  }),
]);

const influences = z.array(z.object({ feature: z.string(), share: number }));

export const MODEL_FILE = z.object({
  version: z.literal(VERSION),
  recipe: RECIPE,
  /** A key, and then its cells. */
  lookup: z.array(z.tuple([z.string(), z.array(z.string())])).optional(),
  encoding: z.object({
    numbers: z.array(z.object({ fill: number.nullable(), centre: number, spread: number.positive() })),
    terms: z.array(z.array(z.string())),
  }),
  classes: z.array(z.string()),
  learner: z.enum(LEARNER_NAMES),
  settings: z.record(z.string(), number),
  predictor: z.discriminatedUnion('kind', [
    ...SINGLES,
    z.object({ kind: z.literal('one-vs-rest'), parts: z.array(z.discriminatedUnion('kind', SINGLES)) }),
  ]),
  baseline: numbers,
  training: z.object({
    files: z.array(z.string()),
    split: z.enum(SPLITS),
    seed: number,
    trainRows: number,
    testRows: number,
    scores: SCORES,
    baselineScores: SCORES,
    importance: influences,
    leakage: influences,
  }),
});
