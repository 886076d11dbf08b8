import { HOUR } from '../../domain/time.js';
import type { Quantity } from './headings.js';
import { familyOf } from './units.js';

/** Each lies a little beyond the world's record. An amount has one limit for an hour and one for longer. */
const RANGES = {
  temperature: { noun: 'a temperature', unit: '°C', least: -90, most: [60, 60] },
  precipitation: { noun: 'precipitation', unit: 'mm', least: 0, most: [420, 1900] },
  snowfall: { noun: 'snowfall', unit: 'cm', least: 0, most: [60, 300] },
  snowDepth: { noun: 'a snow depth', unit: 'cm', least: 0, most: [1200, 1200] },
} as const;

/** Why a reading over so many minutes cannot be true, if it cannot. */
export function impossibility(quantity: Quantity, value: number, minutes: number): string | undefined {
  const {
    noun,
    unit,
    least: min,
    most: max,
  } = RANGES[familyOf(quantity) === 'temperature' ? 'temperature' : (quantity as keyof typeof RANGES)];
  const isOut = value < min || value > max[minutes > HOUR ? 1 : 0];
  return isOut ? `${noun} of ${Number(value.toFixed(1))} ${unit} is impossible` : undefined;
}
