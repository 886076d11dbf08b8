import { detached, isAbsent, levelName, levelOf } from '../../formats/records/cells.js';
import { Failure } from '../../util/errors.js';
import { counted, firstFew, grouped } from '../../util/text.js';
import type { Filter, Recipe } from '../recipe/schema.js';
import type { Columns } from './columns.js';
import { byCell, mapped } from './derive.js';
import type { Overlap } from './overlap.js';

export const MAX_CLASSES = 50;

/** With no condition, a filter asks only that there be a value. */
function passing({ column, is, isNot, min, max }: Filter, columns: Columns): (row: number) => boolean {
  const cells = columns.texts(column);
  const [allowed, barred] = [is, isNot].map((list) => list && new Set(list.map((value) => levelOf(String(value)))));
  const isListed = byCell((cell) => (allowed?.has(levelOf(cell)) ?? true) && !barred?.has(levelOf(cell)));
  if (min === undefined && max === undefined)
    return is || isNot ? (row) => isListed(cells[row]!) : (row) => !isAbsent(cells[row]!);
  const values = columns.numbers(column);
  return (row) =>
    isListed(cells[row]!) && values[row]! >= (min ?? values[row]!) && values[row]! <= (max ?? values[row]!);
}

/** Picks the records that can be learned from or tested on, and gives their targets. It counts those that it leaves. */
export class Sieve {
  /** Each as it was first spelled. */
  readonly classes: string[];
  readonly leftOut = { filtered: 0, unmatched: 0, noTarget: 0, repeated: 0 };
  private readonly codes: Map<string, number>;

  constructor(
    private readonly recipe: Recipe,
    classes: readonly string[] = [],
    /** For the records of several files. */
    readonly overlap?: Overlap,
  ) {
    this.classes = [...classes];
    this.codes = new Map(classes.map((name, code) => [levelOf(name), code]));
  }

  /** `targets` has an entry for each of `rows`. */
  sift(columns: Columns): { rows: number[]; targets: Float64Array } {
    const { filters, join, target, task } = this.recipe;
    const tests = filters.map((filter) => passing(filter, columns));
    const [values, cells] = task === 'regression' ? [columns.numbers(target)] : [undefined, columns.texts(target)];
    const rows: number[] = [];
    for (let row = 0; row < columns.length; row++)
      if (this.overlap?.isShared(columns.batch.rows[row]!)) this.leftOut.repeated++;
      else if (values ? Number.isNaN(values[row]) : isAbsent(cells![row]!)) this.leftOut.noTarget++;
      else if (!tests.every((passes) => passes(row))) this.leftOut.filtered++;
      else if (join?.unmatched === 'drop' && !columns.matches[row]) this.leftOut.unmatched++;
      else rows.push(row);
    const codeOf = byCell((cell) => this.codeOf(cell));
    return { rows, targets: mapped(rows.length, (at) => (values ? values[rows[at]!]! : codeOf(cells![rows[at]!]!))) };
  }

  private codeOf(cell: string): number {
    const level = detached(levelOf(cell));
    if (!this.codes.has(level)) this.codes.set(level, this.classes.push(detached(levelName(cell))) - 1);
    if (this.classes.length > MAX_CLASSES)
      throw new Failure(
        `${this.recipe.target} has over ${MAX_CLASSES} classes (${firstFew(this.classes)}); merge some, or make the task regression`,
      );
    return this.codes.get(level)!;
  }
}

/** `12 with no target, 3 filtered out`, or nothing. */
export function leftOutText({ noTarget, filtered, unmatched, repeated }: Sieve['leftOut']): string {
  const reasons = {
    'with no target': noTarget,
    'filtered out': filtered,
    'not in the look-up table': unmatched,
    'that an earlier file has': repeated,
  };
  return Object.entries(reasons)
    .flatMap(([reason, rows]) => (rows > 0 ? [`${grouped(rows)} ${reason}`] : []))
    .join(', ');
}

export function tooFew(rows: number, purpose: string, { leftOut }: Sieve): Failure {
  const reasons = leftOutText(leftOut);
  return new Failure(
    `too few records to ${purpose}: ${counted(rows, 'usable one')}${reasons && `, beside ${reasons}`}`,
  );
}
