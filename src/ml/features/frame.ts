import { detached, isAbsent, levelOf } from '../../formats/records/cells.js';
import { Failure } from '../../util/errors.js';
import { grouped } from '../../util/text.js';
import type { Operands } from './derive.js';
import { Growing } from './growing.js';
import type { Inputs, TermInput } from './inputs.js';

export interface Terms {
  readonly dictionary: readonly string[];
  /** Places in the dictionary: one for each row; or for words, a row's are from its start to the next row's. */
  readonly codes: Uint32Array;
  readonly starts?: Uint32Array | undefined;
}

/** Records as their inputs, before anything has been fitted to them. */
export interface Frame {
  readonly rows: number;
  readonly numbers: readonly Float32Array[];
  readonly terms: readonly Terms[];
}

/** A column with more is an id, and would fill the memory. */
const MAX_TERMS = 2_000_000;
const WORD = /[\p{L}\p{N}]+/gu;

class TermsBuilder {
  private readonly byTerm = new Map<string, number>();
  private readonly byCell = new Map<string, number>();
  private readonly codes = new Growing(Uint32Array);
  private readonly starts = new Growing(Uint32Array);
  /** The last row that held each word, so that it counts once in a text. */
  private readonly lastRows: number[] = [];

  constructor(
    private readonly input: TermInput,
    private readonly keep: (text: string) => string,
  ) {}

  add(cell: string): void {
    if (this.input.isWords) this.addWords(cell);
    else this.addLevel(cell);
  }

  private addLevel(cell: string): void {
    let code = this.byCell.get(cell);
    if (code === undefined) {
      code = this.codeOf(levelOf(cell));
      this.byCell.set(this.keep(cell), code);
    }
    this.codes.push(code);
  }

  finish(): Terms {
    this.starts.push(this.codes.length);
    const starts = this.input.isWords ? this.starts.finish() : undefined;
    return { dictionary: [...this.byTerm.keys()], codes: this.codes.finish(), starts };
  }

  private addWords(cell: string): void {
    this.starts.push(this.codes.length);
    for (const word of (isAbsent(cell) ? null : cell.normalize().toLowerCase().match(WORD)) ?? []) {
      const code = this.codeOf(word);
      if (this.lastRows[code] !== this.starts.length) this.codes.push(code);
      this.lastRows[code] = this.starts.length;
    }
  }

  private codeOf(term: string): number {
    const [known, { size }] = [this.byTerm.get(term), this.byTerm];
    if (known !== undefined) return known;
    if (size >= MAX_TERMS)
      throw new Failure(
        `${this.input.feature} has over ${grouped(MAX_TERMS)} different values; drop it from the recipe`,
      );
    this.byTerm.set(this.keep(term), size);
    return size;
  }
}

/** Gathers batches into one frame. */
export class FrameBuilder {
  private rows = 0;
  private readonly numbers: Growing<Float32Array>[];
  private readonly terms: TermsBuilder[];

  constructor(
    private readonly inputs: Inputs,
    /** Whether the frame outlives the batches that it is made from. */
    isKept: boolean,
  ) {
    this.numbers = inputs.numbers.map(() => new Growing(Float32Array));
    this.terms = inputs.terms.map((input) => new TermsBuilder(input, isKept ? detached : String));
  }

  add(columns: Operands, rows: readonly number[]): this {
    for (const [at, input] of this.inputs.numbers.entries()) {
      const [values, into] = [input.values(columns), this.numbers[at]!];
      for (let index = 0; index < rows.length; index++) into.push(values[rows[index]!]!);
    }
    for (const [at, { feature }] of this.inputs.terms.entries()) {
      const [cells, into] = [columns.texts(feature), this.terms[at]!];
      for (const row of rows) into.add(cells[row]!);
    }
    this.rows += rows.length;
    return this;
  }

  finish(): Frame {
    const finished = <T>(parts: readonly { finish(): T }[]) => parts.map((part) => part.finish());
    return { rows: this.rows, numbers: finished(this.numbers), terms: finished(this.terms) };
  }
}
