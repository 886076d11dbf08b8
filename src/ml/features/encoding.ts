import { byText } from '../../util/text.js';
import { sumOf } from '../matrix.js';
import type { Recipe } from '../recipe/schema.js';
import type { Frame, Terms } from './frame.js';
import { inputsOf } from './inputs.js';

export interface Scaling {
  /** What stands in for a missing value. With null it stays missing. */
  readonly fill: number | null;
  readonly centre: number;
  readonly spread: number;
}

/** All that is learned about the inputs, in their order. */
export interface Encoding {
  readonly numbers: readonly Scaling[];
  /** The terms that have a flag. Hashed ones need no list. */
  readonly terms: readonly (readonly string[])[];
}

/** Of one column, the commonest so many get a flag. */
const MAX_FLAGS = 2000;
/** A median of so many values, evenly spaced among all, is as good as theirs. */
const MEDIAN_OF = 200_000;

function medianOf(values: Float32Array): number {
  const step = Math.max(1, values.length / MEDIAN_OF);
  const sorted = (
    step > 1 ? new Float32Array(MEDIAN_OF).map((_, at) => values[Math.floor(at * step)]!) : values
  ).sort();
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

function scalingOf(column: Float32Array, rows: Int32Array, spare: Float32Array, { impute, scale }: Recipe): Scaling {
  let [length, min, max] = [0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let at = 0; at < rows.length; at++) {
    const value = column[rows[at]!]!;
    if (Number.isNaN(value)) continue;
    spare[length++] = value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const values = spare.subarray(0, length);
  const mean = sumOf(values) / length || 0;
  let squares = 0;
  for (let at = 0; at < length; at++) squares += (values[at]! - mean) ** 2;
  const fill =
    impute === 'median' && length > 0 ? medianOf(values) : impute === 'none' ? null : impute === 'mean' ? mean : 0;
  if (scale === 'none' || length === 0) return { fill, centre: 0, spread: 1 };
  if (min === max) return { fill, centre: min, spread: 1 };
  return scale === 'range'
    ? { fill, centre: min, spread: max - min }
    : { fill, centre: mean, spread: Math.sqrt(squares / length) };
}

function commonTerms({ dictionary, codes, starts }: Terms, rows: Int32Array, leastRows: number): string[] {
  const times = new Uint32Array(dictionary.length);
  for (const row of rows)
    for (let at = starts ? starts[row]! : row, end = starts ? starts[row + 1]! : row + 1; at < end; at++)
      times[codes[at]!]!++;
  return [...dictionary.keys()]
    .filter((code) => times[code]! >= leastRows)
    .sort((a, b) => times[b]! - times[a]! || byText(dictionary[a]!, dictionary[b]!))
    .slice(0, MAX_FLAGS)
    .map((code) => dictionary[code]!);
}

/** It looks at no rows but these. */
export function fitEncoding(recipe: Recipe, frame: Frame, rows: Int32Array): Encoding {
  const spare = new Float32Array(rows.length);
  return {
    numbers: frame.numbers.map((column) => scalingOf(column, rows, spare, recipe)),
    terms: inputsOf(recipe).terms.map(({ isWords, buckets }, at) =>
      buckets ? [] : commonTerms(frame.terms[at]!, rows, isWords ? recipe.leastWordRows : recipe.leastLevelRows),
    ),
  };
}
