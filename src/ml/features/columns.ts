import { formatTime } from '../../domain/time.js';
import { isAbsent, levelOf } from '../../formats/records/cells.js';
import type { Lookup } from '../../formats/records/lookup.js';
import type { RowBatch } from '../../formats/records/record-table.js';
import type { Remarks } from '../../formats/records/remarks.js';
import type { Spelling } from '../../formats/records/spelling.js';
import { usualOffset, usualTime } from '../../formats/records/usual-cells.js';
import { InputError } from '../../formats/refusal.js';
import { quoted } from '../../util/text.js';
import type { Recipe } from '../recipe/schema.js';
import { own, sourcesOf, stepOf } from '../recipe/sources.js';
import { type Column, derived, mapped, type Operands, type Times } from './derive.js';
import type { Windows } from './rolling.js';

/** What the batches of one table share. */
interface Source {
  readonly recipe: Recipe;
  readonly lookup?: Lookup | undefined;
  /** Where the file has each column that is used. */
  readonly places: ReadonlyMap<string, number>;
  readonly spelling: Spelling;
  readonly remarks: Remarks;
  readonly windows: Windows;
  /** Whether the result rests on a column, so that the file is refused if most of that cannot be read. */
  readonly isNeeded?: (name: string) => boolean;
}

/** Fewer unreadable cells may be stray ones, even where they are most of a small file's. */
const TELLING_CELLS = 10;

function kept<T>(memo: Map<string, T>, name: string, make: () => T): T {
  if (!memo.has(name)) memo.set(name, make());
  return memo.get(name)!;
}

/** A batch of records, column by column: the file's, the joined and the derived. Each is made when it is first used. */
export class Columns implements Operands {
  readonly length: number;
  private readonly made = new Map<string, Column>();
  private readonly asNumbers = new Map<string, Float64Array>();
  private readonly asTimes = new Map<string, Times>();
  private readonly unreadCells = new Map<string, number>();
  private found: (readonly string[] | undefined)[] | undefined;

  constructor(
    readonly batch: RowBatch,
    readonly source: Source,
  ) {
    this.length = batch.rows.length;
  }

  get windows(): Windows {
    return this.source.windows;
  }

  has(name: string): boolean {
    return sourcesOf(this.source.recipe, [name]).every((column) => this.source.places.has(column));
  }

  /** Each record's row of the look-up table. */
  get matches(): readonly (readonly string[] | undefined)[] {
    const { recipe, lookup } = this.source;
    this.found ??= recipe.join ? this.texts(recipe.join.on).map((key) => lookup?.get(levelOf(key))) : [];
    return this.found;
  }

  texts(name: string): readonly string[] {
    const column = this.column(name);
    if (column instanceof Float64Array) return Array.from(column, (value) => (Number.isNaN(value) ? '' : `${value}`));
    return 'wall' in column ? Array.from(column.wall, (time) => (Number.isNaN(time) ? '' : formatTime(time))) : column;
  }

  /** NaN where missing. */
  numbers(name: string): Float64Array {
    return kept(this.asNumbers, name, () => {
      const column = this.column(name);
      if (column instanceof Float64Array) return column;
      if ('wall' in column) return column.wall;
      const [{ number }, { lines }] = [this.source.spelling, this.batch];
      return mapped(this.length, (row) => {
        const value = number(column[row]!, lines[row]!);
        // Features are held in 32 bits.
        return value === undefined || Math.abs(value) > 1e30 ? this.doubt(name, 'a number', row, column[row]!) : value;
      });
    });
  }

  times(name: string): Times {
    return kept(this.asTimes, name, () => {
      const column = this.column(name);
      return 'wall' in column ? column : this.timesIn(name, this.texts(name));
    });
  }

  timesIn(name: string, cells: readonly string[]): Times {
    const { times, dateFormat } = this.source.spelling;
    const offsets = new Float64Array(this.length).fill(Number.NaN);
    const wall = mapped(this.length, (row) => {
      const usual = dateFormat === undefined ? usualTime(cells[row]!) : Number.NaN;
      if (!Number.isNaN(usual)) {
        offsets[row] = usualOffset(cells[row]!);
        return usual;
      }
      if (isAbsent(cells[row]!)) return Number.NaN;
      const time = times.read(cells[row]!, this.batch.lines[row]!);
      if (typeof time === 'string') return this.doubt(name, 'a date and time', row, cells[row]!);
      offsets[row] = times.offset ?? Number.NaN;
      return time;
    });
    return { wall, offsets };
  }

  doubt(name: string, expected: string, row: number, cell: string): number {
    const unread = (this.unreadCells.get(name) ?? 0) + 1;
    this.unreadCells.set(name, unread);
    if (unread >= TELLING_CELLS && unread > this.length / 2 && this.source.isNeeded?.(name))
      throw new InputError(
        `line ${this.batch.lines[row]}: ${quoted(cell)} is not ${expected}, nor is most of ${name}; ` +
          (expected.includes('date') ? 'give --date-format' : 'mend the column, and leave missing values blank'),
      );
    const kind = `in ${name}: not ${expected}, so taken as missing`;
    this.source.remarks.add('value', kind, this.batch.lines[row]!, quoted(cell));
    return Number.NaN;
  }

  private column(name: string): Column {
    return kept(this.made, name, () => {
      const { recipe, places } = this.source;
      const step = stepOf(recipe, name);
      if (step) return derived(name, step, this);
      if (own(recipe.join?.columns, name) !== undefined) {
        const place = Object.keys(recipe.join!.columns).indexOf(name);
        return this.matches.map((cells) => cells?.[place] ?? '');
      }
      const place = places.get(name)!;
      return this.batch.rows.map((row) => row[place] ?? '');
    });
  }
}
