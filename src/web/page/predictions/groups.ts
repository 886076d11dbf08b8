import { figureOf } from '../../../render/models/text/measure-text.js';
import type { ModelRow, PredictionRow } from '../api.js';
import { type Shape, SYMBOLS } from '../components/symbols.js';

/** Predictions that share a symbol on the map. */
export interface Group extends Shape {
  includes(row: PredictionRow): boolean;
}

const { low: square, medium: diamond, high: triangle, recent: ring, acknowledged, unjudged } = SYMBOLS;
/** Not green, as nothing says that the commonest or the lowest is good. */
const dot: Shape = { ...SYMBOLS.normal, colour: 'main' };
const ORDERED_SHAPES = [dot, square, diamond, triangle];
const CLASS_SHAPES = [dot, diamond, square, triangle, ring, acknowledged];

export const outcomeText = (value: number | string | null): string =>
  typeof value === 'number' ? figureOf(value) : (value ?? '');

/** Quarters of the rows, as far as their values differ. */
function bands(rows: readonly PredictionRow[]): Group[] {
  const values = Float64Array.from(rows, ({ prediction }) => Number(prediction)).sort();
  const quartiles = [1, 2, 3].map((part) => Number(values[Math.floor((part * values.length) / 4)]!.toPrecision(3)));
  const edges = [...new Set(quartiles)].filter((edge) => edge > values[0]! && edge <= values.at(-1)!);
  return [undefined, ...edges].map((from, at) => {
    const to = edges[at];
    const [low, high] = [outcomeText(from ?? null), outcomeText(to ?? null)];
    return {
      ...ORDERED_SHAPES[at]!,
      label: low && high ? `${low} to ${high}` : high ? `Under ${high}` : low ? `${low} or more` : 'All',
      includes: ({ prediction }) => !(Number(prediction) < from!) && !(Number(prediction) >= to!),
    };
  });
}

/** Numbered classes get the symbols in order. Of other classes, the rarer get the more prominent ones. */
function classes(rows: readonly PredictionRow[], model: ModelRow | undefined): Group[] {
  const names = model?.classes ?? Object.keys(rows[0]!.probabilities!);
  const isGraded = names.length <= ORDERED_SHAPES.length && names.every((name) => /^\d+$/.test(name));
  const tested = model?.best.byClass as readonly { rows: number }[] | undefined;
  const sizes = new Map(names.map((name, at) => [name, tested?.[at]?.rows ?? 0]));
  const ranked = names.toSorted((a, b) => (isGraded ? Number(a) - Number(b) : sizes.get(b)! - sizes.get(a)!));
  const [own, signs] = [ranked.slice(0, CLASS_SHAPES.length), isGraded ? ORDERED_SHAPES : CLASS_SHAPES];
  const groups = own.map((label, at): Group => ({ ...signs[at]!, label, includes: (row) => row.prediction === label }));
  const rest: Group = { ...unjudged, label: 'Others', includes: ({ prediction }) => !own.includes(String(prediction)) };
  return own.length === names.length ? groups : [...groups, rest];
}

/** The rows are one model's, and at least one. */
export const groupsOf = (rows: readonly PredictionRow[], model: ModelRow | undefined): Group[] =>
  rows[0]!.probabilities ? classes(rows, model) : bands(rows);
