import { firstFew, quoted, tidy } from '../../../util/text.js';
import { InputError } from '../../errors.js';
import type { Row } from '../../tables/table.js';
import { type Profile, profileOf } from './profile.js';
import { type Words, wordsOf } from './vocabulary.js';

export const ABSENT = -1;

export const present = (...columns: number[]): number[] => columns.filter((column) => column !== ABSENT);

/** `Segment ID`, `segment_id` and `SegmentID` are one heading. So are `Volume` and `Volume (veh)`. */
export const keyOf = (heading: string): string =>
  heading
    .normalize('NFKD')
    .toLowerCase()
    .replace(/(?<=\S)\s*[([](veh\w*|min\w*|local|local time|count)[)\]]\s*\*?$/, '')
    .replace(/[^\p{L}\d]/gu, '');

/** A row's field, or '' where the column or the field is absent. */
export const field = (row: Row, column: number): string => (column === ABSENT ? '' : (row[column] ?? ''));

/** A table's columns: found by their headings in any case, spacing or order, and by what their first cells hold. */
export class Columns {
  readonly keys: readonly string[];
  /** The number of each. */
  readonly all: readonly number[];
  private readonly profiles: Profile[] = [];
  private readonly wordLists: Words[] = [];

  constructor(
    readonly headings: Row,
    /** The rows above the header. */
    readonly titles: readonly Row[] = [],
    /** The first rows under it that are not empty. */
    readonly sample: readonly Row[] = [],
  ) {
    this.keys = headings.map(keyOf);
    this.all = [...headings.keys()];
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.keys.includes(name));
  }

  /** The column of the first of these names that the header has, or ABSENT. */
  find(...names: string[]): number {
    return this.keys.indexOf(names.find((name) => this.has(name)) ?? '\0');
  }

  /** As `find`, for a column that decides a count, where two of a name leave the reading open. */
  findOnly(...names: string[]): number {
    return this.only(this.find(...names));
  }

  only(column: number): number {
    const key = this.keys[column] ?? '';
    if (key !== '' && this.keys.lastIndexOf(key) !== this.keys.indexOf(key))
      throw new InputError(`two columns are headed ${this.describe(column)}; rename or remove one`);
    return column;
  }

  /** The column that a user means by a heading or a number, or ABSENT. */
  named(text: string): number {
    const exact = this.headings.findIndex((heading) => tidy(heading) === tidy(text));
    const alike = keyOf(text) === '' ? ABSENT : this.keys.indexOf(keyOf(text));
    const numbered = /^[1-9]\d*$/.test(text) && Number(text) <= this.keys.length ? Number(text) - 1 : ABSENT;
    return [exact, alike, numbered].find((column) => column !== ABSENT) ?? ABSENT;
  }

  words(column: number): Words {
    this.wordLists[column] ??= wordsOf(field(this.headings, column));
    return this.wordLists[column];
  }

  profile(column: number): Profile {
    this.profiles[column] ??= profileOf(this.sample.map((row) => field(row, column)));
    return this.profiles[column];
  }

  /** What follows a label such as `Location:` above the header, in its own cell or the next. */
  title(label: RegExp): string | undefined {
    for (const row of this.titles) {
      const cells = row
        .flatMap((cell) => cell.split(/:\s/, 2))
        .map(tidy)
        .filter(Boolean);
      const at = cells.findIndex((cell) => label.test(keyOf(cell)));
      if (at >= 0 && cells[at + 1] !== undefined) return cells[at + 1];
    }
    return undefined;
  }

  /** Some columns, for a message. */
  describe(...columns: number[]): string {
    const one = (column: number) => (this.keys[column] ? quoted(tidy(field(this.headings, column))) : `${column + 1}`);
    return firstFew(columns.map(one), 4);
  }
}
