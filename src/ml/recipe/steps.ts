import { z } from 'zod';

export const name = z.string().min(1);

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

export function isZone(zone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: zone }));
  } catch {
    return false;
  }
}

/** How a column is made from others. */
export const STEP = z.discriminatedUnion('make', [
  z.strictObject({
    make: z.literal('time'),
    of: z.union([name, z.tuple([name, name])]),
    zone: name.refine(isZone, 'is not a time zone such as America/Chicago').optional(),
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
