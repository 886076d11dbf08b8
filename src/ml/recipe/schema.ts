import { z } from 'zod';
import { Zone } from '../../domain/time-zone.js';
import { LEARNER_NAMES, METRICS, TASKS } from '../constants.js';

const name = z.string().min(1);

export const TIME_PARTS = [
  'year',
  'month',
  'day',
  'weekday',
  'hour',
  'minute',
  'weekend',
  'rushHour',
  'season',
] as const;
const ARITHMETIC = ['sum', 'difference', 'product', 'ratio'] as const;

export function findZone(name: string): Zone | undefined {
  try {
    return Zone.named(name);
  } catch {
    return undefined;
  }
}

/** How a column is made from others. */
export const STEP = z.discriminatedUnion('make', [
  z.strictObject({
    make: z.literal('time'),
    of: z.union([name, z.tuple([name, name])]),
    zone: name.refine(findZone, 'is not a time zone such as America/Chicago').optional(),
    zoneColumn: name.optional(),
  }),
  z.strictObject({ make: z.literal('date'), of: z.array(name).min(3).max(4) }),
  z.strictObject({ make: z.enum(TIME_PARTS), of: name }),
  z.strictObject({ make: z.literal('hhmm'), of: name }),
  z.strictObject({ make: z.literal('minutesBetween'), of: z.tuple([name, name]) }),
  z.strictObject({ make: z.enum(ARITHMETIC), of: z.array(name).min(2) }),
  z.strictObject({ make: z.literal('within'), of: name, min: z.number().optional(), max: z.number().optional() }),
  z.strictObject({ make: z.literal('rollingMean'), of: name, rows: z.int().min(1).max(10_000), by: name.optional() }),
  z.strictObject({
    make: z.literal('merge'),
    of: name,
    into: z.record(name, z.array(z.string())),
    otherwise: name.optional(),
  }),
]);
export type Step = z.infer<typeof STEP>;

export function operandsOf(step: Step): string[] {
  const more = step.make === 'time' ? step.zoneColumn : step.make === 'rollingMean' ? step.by : undefined;
  return [step.of, more ?? []].flat();
}

export const makesTime = ({ make }: Step): boolean => make === 'time' || make === 'date';

/** Those of its operands that it reads as times. */
export function timeOperandsOf(step: Step): string[] {
  if (step.make === 'time') return [step.of].flat().slice(0, 1);
  return step.make === 'minutesBetween' || TIME_PARTS.some((part) => part === step.make) ? [step.of].flat() : [];
}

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
  dateOrder: z.enum(['mdy', 'dmy', 'ymd']).optional(),
  dateFormat: name.optional(),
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

/** A schema error's first issue, with its path. */
export function firstIssueOf({ issues: [issue] }: z.ZodError): string {
  const path = issue?.path.map(String).join('.');
  return `${path ? `${path}: ` : ''}${issue?.message.replace(/^Invalid input: /, '')}`;
}
