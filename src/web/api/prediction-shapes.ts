import { z } from 'zod';

// As in shapes.ts, these are the commands' JSON, and may have more fields.

const { string, number, int, array, looseObject: having } = z;
const outcome = z.union([number(), string()]);
const maybe = number().nullable();

const SCORES = z.union([
  having({ rmse: number(), mae: number(), r2: maybe, mape: maybe }),
  having({
    accuracy: number(),
    precision: number(),
    recall: number(),
    weightedF1: number(),
    macroF1: number(),
    auc: maybe,
    byClass: array(having({ rows: int(), precision: number(), recall: number(), f1: number(), auc: maybe })),
    confusion: array(array(int())).describe('A row for each actual class, and a column for each predicted one'),
  }),
]);

const MEASURED = {
  target: string(),
  classes: array(string()).describe('None for regression'),
  baseline: SCORES,
  verdict: string().describe('What the model gains over the baseline, in words'),
};

export const MODEL_ROW = having({
  name: string().describe("Its file's name without the extension, by which requests choose it"),
  title: string(),
  sha256: string(),
  description: string().nullable(),
  columns: array(string()).describe('Those that a record must have'),
  ...MEASURED,
  best: SCORES.describe('On the rows held out in training'),
  trainRows: int(),
  testRows: int(),
  importance: array(having({ feature: string(), share: number() })),
  cautions: array(string()),
});

export const PREDICTION_ROW = having({
  line: int(),
  record: string().nullable(),
  timestamp: string().nullable(),
  lat: maybe,
  lon: maybe,
  prediction: outcome,
  actual: outcome.nullable(),
  probability: maybe,
  probabilities: z.record(string(), number()).nullable(),
});

export const STORED_PREDICTION = PREDICTION_ROW.extend({
  id: int(),
  file: string(),
  model: string().describe("The model's title"),
  sha256: string(),
});

export const SCORED = having({
  model: string(),
  sha256: string(),
  predictions: array(PREDICTION_ROW),
  warnings: array(string()),
  records: int().describe('How many were scored'),
  rejected: int().describe('Rows that could not be read'),
  evaluation: z
    .intersection(having({ ...MEASURED, rows: int() }), SCORES)
    .nullable()
    .describe('The JSON of model evaluate, where the records hold the target'),
});
