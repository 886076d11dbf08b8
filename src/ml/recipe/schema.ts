import { z } from 'zod';
import { compileDateFormat } from '../../formats/values/date-format.js';
import { DATE_ORDERS } from '../../formats/values/date-order.js';
import { TASKS } from '../learner.js';
import { METRICS } from '../metrics/scores.js';
import { LEARNER_NAMES } from '../names.js';
import { name, STEP } from './steps.js';

const names = z.array(name);
const values = z.array(z.union([z.string(), z.number(), z.boolean()])).min(1);
const learner = z.enum(LEARNER_NAMES);
const place = z.strictObject({ lat: name, lon: name });

const FILTER = z.strictObject({
  column: name,
  is: values.optional(),
  isNot: values.optional(),
  min: z.number().optional(),
  max: z.number().optional(),
});

const JOIN = z.strictObject({
  /** What the table is, for messages. */
  table: name,
  on: name,
  key: name,
  /** From the name that the recipe uses to the table's heading. */
  columns: z.record(name, name),
  unmatched: z.enum(['keep', 'drop']).default('keep'),
});

const FEATURES = z.strictObject({
  numbers: names.optional(),
  missingFlags: names.optional(),
  cycles: z.record(name, z.number().positive()).optional(),
  places: z.array(place).optional(),
  ordinals: z.record(name, values).optional(),
  categories: names.optional(),
  hashed: z.record(name, z.int().min(2).max(4096)).optional(),
  words: names.optional(),
  /** Every column that nothing else names, as what its values show it to be. */
  others: z.boolean().optional(),
});

/** A recipe with its variant applied, as a model file holds it. */
export const RECIPE = z.strictObject({
  name,
  variant: name.optional(),
  description: z.string().optional(),
  caution: z.string().optional(),
  task: z.enum(TASKS),
  target: name,
  id: name.optional(),
  time: name.optional(),
  place: place.optional(),
  dateOrder: z.enum(DATE_ORDERS).optional(),
  dateFormat: name.refine(compileDateFormat, 'is not a format such as DD.MM.YYYY HHmm').optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  join: JOIN.optional(),
  derive: z.record(name, STEP).default({}),
  filters: z.array(FILTER).default([]),
  features: FEATURES.default({ others: true }),
  drop: names.default([]),
  known: names.default([]),
  impute: z.enum(['median', 'mean', 'zero', 'none']).default('median'),
  scale: z.enum(['standard', 'range', 'none']).default('standard'),
  leastLevelRows: z.int().min(1).default(10),
  leastWordRows: z.int().min(1).default(100),
  learners: z.array(learner).min(1).optional(),
  settings: z.partialRecord(learner, z.record(name, z.number())).default({}),
  grid: z.partialRecord(learner, z.record(name, z.array(z.number()).min(1))).default({}),
  balanced: z.boolean().default(false),
  oneVsRest: z.boolean().default(false),
  metric: z.enum([...METRICS.regression, ...METRICS.classification]).optional(),
});

export type Recipe = z.infer<typeof RECIPE>;
export type Features = Recipe['features'];
export type Filter = Recipe['filters'][number];
export type Join = NonNullable<Recipe['join']>;

/** The first thing that is wrong, with the way to it. */
export function complaintOf({ issues: [issue] }: z.ZodError): string {
  const path = issue?.path.map(String).join('.');
  return `${path ? `${path}: ` : ''}${issue?.message.replace(/^Invalid input: /, '')}`;
}
