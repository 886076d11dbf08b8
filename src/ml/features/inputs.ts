import { isAbsent, levelOf } from '../../formats/records/cells.js';
import type { Recipe } from '../recipe/schema.js';
import { placeName } from '../recipe/sources.js';
import { byCell, mapped, type Operands } from './derive.js';

/** One number that a learner sees. `feature` is what the user knows it as, and several may share one. */
export interface NumberInput {
  readonly feature: string;
  values(columns: Operands): Float64Array;
}

/** A column whose levels or words become flags. */
export interface TermInput {
  readonly feature: string;
  readonly isWords: boolean;
  /** Where its terms are hashed, into how many flags. */
  readonly buckets?: number;
}

/** Their order is part of the model file's format. */
export interface Inputs {
  readonly numbers: readonly NumberInput[];
  readonly terms: readonly TermInput[];
}

// WGS 84: the equator's radius in kilometres, and the square of the eccentricity.
const RADIUS = 6378.137;
const ECCENTRICITY_SQUARED = 6.69437999014e-3;
const RADIANS = Math.PI / 180;

/** Exports write 0, 0 for a place that they do not know. */
export const isPlace = (lat: number, lon: number): boolean =>
  Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && (lat !== 0 || lon !== 0);

function earthCentred(lat: number, lon: number, axis: number): number {
  if (!isPlace(lat, lon)) return Number.NaN;
  const sine = Math.sin(lat * RADIANS);
  const normal = RADIUS / Math.sqrt(1 - ECCENTRICITY_SQUARED * sine * sine);
  if (axis === 2) return normal * (1 - ECCENTRICITY_SQUARED) * sine;
  return normal * Math.cos(lat * RADIANS) * (axis === 0 ? Math.cos(lon * RADIANS) : Math.sin(lon * RADIANS));
}

function ranks(columns: Operands, feature: string, order: readonly unknown[]): Float64Array {
  const [levels, cells] = [order.map((level) => levelOf(String(level))), columns.texts(feature)];
  const rankOf = byCell((cell) => levels.indexOf(levelOf(cell)));
  return mapped(cells.length, (row) => {
    const [cell, rank] = [cells[row]!, rankOf(cells[row]!)];
    return rank >= 0 ? rank : isAbsent(cell) ? Number.NaN : columns.doubt(feature, "in the recipe's order", row, cell);
  });
}

export function inputsOf({ features }: Recipe): Inputs {
  const { numbers = [], missingFlags = [], cycles = {}, places = [], ordinals = {} } = features;
  const { categories = [], hashed = {}, words = [] } = features;
  const input = (feature: string, values: NumberInput['values']) => ({ feature, values });
  return {
    numbers: [
      ...numbers.map((name) => input(name, (columns) => columns.numbers(name))),
      ...missingFlags.map((name) =>
        input(name, (columns) => {
          const cells = columns.texts(name);
          return mapped(cells.length, (row) => Number(isAbsent(cells[row]!)));
        }),
      ),
      ...Object.entries(cycles).flatMap(([name, period]) =>
        [Math.sin, Math.cos].map((wave) =>
          input(name, (columns) => {
            const values = columns.numbers(name);
            return mapped(values.length, (row) => wave((2 * Math.PI * values[row]!) / period));
          }),
        ),
      ),
      ...places.flatMap(({ lat, lon }) =>
        [0, 1, 2].map((axis) =>
          input(placeName({ lat, lon }), (columns) => {
            const [lats, lons] = [columns.numbers(lat), columns.numbers(lon)];
            return mapped(lats.length, (row) => earthCentred(lats[row]!, lons[row]!, axis));
          }),
        ),
      ),
      ...Object.entries(ordinals).map(([name, order]) => input(name, (columns) => ranks(columns, name, order))),
    ],
    terms: [
      ...categories.map((feature) => ({ feature, isWords: false })),
      ...Object.entries(hashed).map(([feature, buckets]) => ({ feature, isWords: false, buckets })),
      ...words.map((feature) => ({ feature, isWords: true })),
    ],
  };
}

export const featuresOf = ({ numbers, terms }: Inputs): string[] => [
  ...new Set([...numbers, ...terms].map(({ feature }) => feature)),
];
