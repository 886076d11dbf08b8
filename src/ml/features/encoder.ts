import type { Matrix } from '../matrix.js';
import type { Encoding } from './encoding.js';
import type { Frame, Terms } from './frame.js';
import { Growing } from './growing.js';
import type { Inputs } from './inputs.js';

/** FNV-1a, over UTF-16 units. It is part of the model file's format. */
function hashOf(term: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < term.length; at++) hash = Math.imul(hash ^ term.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

const NO_FLAG = -1;
/** So many rows of the matrix stay in the cache while each column is written into them. */
const BLOCK_ROWS = 2048;

/** Turns rows of a frame into what a learner takes. A term that has no flag sets none, and its row is still scored. */
export class Encoder {
  readonly width: number;
  readonly flags: number;
  private readonly flagFinders: ((term: string) => number)[];
  private readonly flagsByCode = new WeakMap<Terms, Int32Array>();

  constructor(
    private readonly inputs: Inputs,
    private readonly encoding: Encoding,
  ) {
    let flags = 0;
    this.flagFinders = inputs.terms.map(({ buckets }, at) => {
      const [first, terms] = [flags, encoding.terms[at]!];
      flags += buckets ?? terms.length;
      const known = new Map(terms.map((term, place) => [term, first + place]));
      return (term) => (buckets ? first + (hashOf(term) % buckets) : (known.get(term) ?? NO_FLAG));
    });
    [this.width, this.flags] = [inputs.numbers.length, flags];
  }

  /** `rowsFor` can give a feature other rows, as many; or none, which leaves it out. */
  encode(frame: Frame, rows: Int32Array, rowsFor: (feature: string) => Int32Array | undefined = () => rows): Matrix {
    const taken = this.inputs.numbers.flatMap(({ feature }, at) => {
      const own = rowsFor(feature);
      return own ? [{ own, column: frame.numbers[at]!, ...this.encoding.numbers[at]! }] : [];
    });
    const width = taken.length;
    const numbers = new Float32Array(rows.length * width);
    for (let from = 0; from < rows.length; from += BLOCK_ROWS)
      for (const [place, { own, column, fill, centre, spread }] of taken.entries())
        for (let row = from, until = Math.min(rows.length, from + BLOCK_ROWS); row < until; row++) {
          const value = column[own[row]!]!;
          numbers[row * width + place] = ((Number.isNaN(value) ? (fill ?? value) : value) - centre) / spread;
        }

    const flagged = this.inputs.terms.flatMap(({ feature }, at) => {
      const own = rowsFor(feature);
      return own ? [{ own, ...frame.terms[at]!, flags: this.flagsOf(frame.terms[at]!, at) }] : [];
    });
    const [starts, set] = [new Uint32Array(rows.length + 1), new Growing(Uint32Array)];
    for (let row = 0; row < rows.length; row++) {
      for (const { own, codes, starts: ranges, flags } of flagged) {
        const at = own[row]!;
        for (let place = ranges ? ranges[at]! : at, end = ranges ? ranges[at + 1]! : at + 1; place < end; place++)
          if (flags[codes[place]!] !== NO_FLAG) set.push(flags[codes[place]!]!);
      }
      starts[row + 1] = set.length;
    }
    return { rows: rows.length, width, numbers, flags: flagged.length > 0 ? this.flags : 0, starts, set: set.finish() };
  }

  /** Whether any of an input's terms has a flag, that of a missing value aside. */
  knowsAny(terms: Terms, input: number): boolean {
    return this.flagsOf(terms, input).some((flag, code) => flag !== NO_FLAG && terms.dictionary[code] !== '');
  }

  private flagsOf(terms: Terms, input: number): Int32Array {
    const flags = this.flagsByCode.get(terms) ?? Int32Array.from(terms.dictionary, this.flagFinders[input]!);
    this.flagsByCode.set(terms, flags);
    return flags;
  }
}
