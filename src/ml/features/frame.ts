import { Failure } from '../../util/errors.js';
import { grouped } from '../../util/text.js';
import { GrowableArray, tabulate } from '../matrix.js';
import { placeName, type Recipe } from '../recipe/schema.js';
import { copyOf, isAbsent, levelOf } from '../records.js';
import { type Columns, memoized } from './columns.js';

/** A column whose levels or words become flags. */
interface TermInput {
  readonly feature: string;
  readonly isWords: boolean;
  /** Where its terms are hashed, into how many flags. */
  readonly buckets?: number;
}

export type Inputs = ReturnType<typeof inputsOf>;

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

function ranks(columns: Columns, feature: string, order: readonly unknown[]): Float64Array {
  const [levels, cells] = [order.map((level) => levelOf(String(level))), columns.texts(feature)];
  const rankOf = memoized((cell) => levels.indexOf(levelOf(cell)));
  return tabulate(cells.length, (row) => {
    const [cell, rank] = [cells[row]!, rankOf(cells[row]!)];
    if (rank >= 0) return rank;
    return isAbsent(cell) ? Number.NaN : columns.reportInvalid(feature, "in the recipe's order", row, cell);
  });
}

/** What a learner sees. Several numbers may share a `feature`, the user's name. The order is part of the model format. */
export function inputsOf({ features }: Recipe) {
  const { numbers = [], missingFlags = [], cycles = {}, places = [], ordinals = {} } = features;
  const { categories = [], hashed = {}, words = [] } = features;
  const input = (feature: string, values: (columns: Columns) => Float64Array) => ({ feature, values });
  return {
    numbers: [
      ...numbers.map((name) => input(name, (columns) => columns.numbers(name))),
      ...missingFlags.map((name) =>
        input(name, (columns) => {
          const cells = columns.texts(name);
          return tabulate(cells.length, (row) => Number(isAbsent(cells[row]!)));
        }),
      ),
      ...Object.entries(cycles).flatMap(([name, period]) =>
        [Math.sin, Math.cos].map((wave) =>
          input(name, (columns) => {
            const values = columns.numbers(name);
            return tabulate(values.length, (row) => wave((2 * Math.PI * values[row]!) / period));
          }),
        ),
      ),
      ...places.flatMap(({ lat, lon }) =>
        [0, 1, 2].map((axis) =>
          input(placeName({ lat, lon }), (columns) => {
            const [lats, lons] = [columns.numbers(lat), columns.numbers(lon)];
            return tabulate(lats.length, (row) => earthCentred(lats[row]!, lons[row]!, axis));
          }),
        ),
      ),
      ...Object.entries(ordinals).map(([name, order]) => input(name, (columns) => ranks(columns, name, order))),
    ],
    terms: [
      ...categories.map((feature) => ({ feature, isWords: false })),
      ...Object.entries(hashed).map(([feature, buckets]) => ({ feature, isWords: false, buckets })),
      ...words.map((feature) => ({ feature, isWords: true })),
    ] as TermInput[],
  };
}

export const featuresOf = ({ numbers, terms }: Inputs): string[] => [
  ...new Set([...numbers, ...terms].map(({ feature }) => feature)),
];

export interface Terms {
  readonly dictionary: readonly string[];
  /** Places in the dictionary: one for each row; or for words, a row's are from its start to the next row's. */
  readonly codes: Uint32Array;
  readonly starts?: Uint32Array | undefined;
}

/** Records as their inputs, before anything has been fitted to them. */
export type Frame = ReturnType<FrameBuilder['finish']>;

/** A column with more is an id, and would fill the memory. */
const MAX_TERMS = 2_000_000;
const WORD = /[\p{L}\p{N}]+/gu;

class TermsBuilder {
  private readonly codesByTerm = new Map<string, number>();
  private readonly codesByCell = new Map<string, number>();
  private readonly codes = new GrowableArray(Uint32Array);
  private readonly starts = new GrowableArray(Uint32Array);
  /** The last row that held each word, so that it counts once in a text. */
  private readonly lastRows: number[] = [];

  constructor(
    private readonly input: TermInput,
    private readonly copy: (text: string) => string,
  ) {}

  addLevel(cell: string): void {
    let code = this.codesByCell.get(cell);
    if (code === undefined) {
      code = this.codeOf(levelOf(cell));
      this.codesByCell.set(this.copy(cell), code);
    }
    this.codes.push(code);
  }

  finish(): Terms {
    this.starts.push(this.codes.length);
    const starts = this.input.isWords ? this.starts.finish() : undefined;
    return { dictionary: [...this.codesByTerm.keys()], codes: this.codes.finish(), starts };
  }

  addWords(cell: string): void {
    this.starts.push(this.codes.length);
    for (const word of (isAbsent(cell) ? null : cell.normalize().toLowerCase().match(WORD)) ?? []) {
      const code = this.codeOf(word);
      if (this.lastRows[code] !== this.starts.length) this.codes.push(code);
      this.lastRows[code] = this.starts.length;
    }
  }

  private codeOf(term: string): number {
    const [code, { size }] = [this.codesByTerm.get(term), this.codesByTerm];
    if (code !== undefined) return code;
    if (size >= MAX_TERMS)
      throw new Failure(
        `${this.input.feature} has over ${grouped(MAX_TERMS)} different values; drop it from the recipe`,
      );
    this.codesByTerm.set(this.copy(term), size);
    return size;
  }
}

export class FrameBuilder {
  private readonly numbers: GrowableArray<Float32Array>[];
  private readonly terms: TermsBuilder[];

  constructor(
    private readonly inputs: Inputs,
    /** Whether the frame outlives the batches that it is made from. */
    outlivesBatch: boolean,
  ) {
    this.numbers = inputs.numbers.map(() => new GrowableArray(Float32Array));
    this.terms = inputs.terms.map((input) => new TermsBuilder(input, outlivesBatch ? copyOf : String));
  }

  add(columns: Columns, rows: readonly number[]): this {
    for (const [at, input] of this.inputs.numbers.entries()) {
      const [values, builder] = [input.values(columns), this.numbers[at]!];
      for (let index = 0; index < rows.length; index++) builder.push(values[rows[index]!]!);
    }
    for (const [at, { feature, isWords }] of this.inputs.terms.entries()) {
      const [cells, builder] = [columns.texts(feature), this.terms[at]!];
      for (const row of rows)
        if (isWords) builder.addWords(cells[row]!);
        else builder.addLevel(cells[row]!);
    }
    return this;
  }

  finish() {
    return { numbers: this.numbers.map((it) => it.finish()), terms: this.terms.map((it) => it.finish()) };
  }
}
