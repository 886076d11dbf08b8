import { sumOf } from '../../ml/matrix.js';

/** Each row's value or class; NaN where it has none. */
export interface Target {
  readonly name: string;
  readonly values: Float64Array;
  /** The commonest first. None for a number. */
  readonly classes: readonly string[];
}

export interface Group {
  readonly label: string;
  readonly rows: number;
  /** The target's mean; or the share of each class. Empty where no row has a target. */
  readonly outcome: readonly number[];
}

/** For each group its rows, those of them that have a target, and the sums of that. A negative code is in no group. */
function tallies(codes: ArrayLike<number>, groups: number, target: Target | undefined) {
  const classes = target?.classes.length ?? 0;
  const all = Array.from({ length: groups }, () => ({
    rows: 0,
    known: 0,
    sums: new Array<number>(classes || 1).fill(0),
    squares: 0,
  }));
  for (let row = 0; row < codes.length; row++) {
    const [group, value] = [all[codes[row]!], target?.values[row] ?? Number.NaN];
    if (!group) continue;
    group.rows++;
    if (Number.isNaN(value)) continue;
    group.known++;
    group.sums[classes > 0 ? value : 0]! += classes > 0 ? 1 : value;
    group.squares += classes > 0 ? 1 : value * value;
  }
  return all;
}

export const groupsOf = (codes: ArrayLike<number>, labels: readonly string[], target: Target | undefined): Group[] =>
  tallies(codes, labels.length, target).map(({ rows, known, sums }, at) => ({
    label: labels[at]!,
    rows,
    outcome: known > 0 ? sums.map((sum) => sum / known) : [],
  }));

/** The share of the target's variance that some groups explain, adjusted for their number as R² is. */
export function explainedBy(codes: readonly number[], groups: number, target: Target): number {
  const within = (all: ReturnType<typeof tallies>) => {
    const filled = all.filter(({ known }) => known > 0);
    const squares = filled.map(({ known, sums, squares }) => squares - sumOf(sums.map((sum) => sum * sum)) / known);
    return sumOf(squares) / sumOf(filled.map(({ known }) => known - 1));
  };
  // The rows that lack a value are a group too.
  const [parts, whole] = [
    tallies(
      codes.map((code) => code + 1),
      groups + 1,
      target,
    ),
    tallies(
      codes.map(() => 0),
      1,
      target,
    ),
  ];
  return Math.min(1, Math.max(0, 1 - within(parts) / within(whole) || 0));
}

/** Pearson's, over the rows that have both. Null where either does not vary there. */
export function correlationOf(a: Float64Array, b: Float64Array): number | null {
  let [rows, meanA, meanB, spreadA, spreadB, shared] = [0, 0, 0, 0, 0, 0];
  for (let row = 0; row < a.length; row++) {
    const stepA = a[row]! - meanA;
    const stepB = b[row]! - meanB;
    if (Number.isNaN(stepA + stepB)) continue;
    const kept = rows++ / rows;
    meanA += stepA / rows;
    meanB += stepB / rows;
    spreadA += kept * stepA * stepA;
    spreadB += kept * stepB * stepB;
    shared += kept * stepA * stepB;
  }
  return rows > 2 && spreadA > 0 && spreadB > 0 ? shared / Math.sqrt(spreadA * spreadB) : null;
}
