import { formatTime } from '../../domain/time.js';
import type { ColumnKind } from '../../formats/records/infer-features.js';
import type { Columns } from '../../ml/features/columns.js';
import { memoized } from '../../ml/features/columns.js';
import { sumOf } from '../../ml/matrix.js';
import { levelOf } from '../../ml/records.js';
import { tidy } from '../../util/text.js';
import { roundStep } from '../../util/ticks.js';

interface Distribution {
  readonly min: number;
  readonly p25: number;
  readonly median: number;
  readonly p75: number;
  readonly max: number;
  readonly mean: number;
  readonly stddev: number;
  /** Equal bins. The first and last also hold the hundredth of the values that may lie beyond them. */
  readonly histogram: readonly { readonly from: number; readonly rows: number }[];
}

export interface ColumnProfile {
  readonly name: string;
  readonly kind: ColumnKind;
  readonly missing: number;
  readonly distinct: number;
  readonly distribution?: Distribution | undefined;
  readonly span?: { readonly first: string; readonly last: string } | undefined;
  readonly commonest?: readonly { readonly level: string; readonly rows: number }[];
}

const BINS = 16;
const LEVELS_KEPT = 8;

export const sortedPresent = (values: Float64Array): Float64Array => values.filter((it) => !Number.isNaN(it)).sort();

export function quantileOf(sorted: Float64Array, share: number): number {
  const position = share * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(position)]!, sorted[Math.ceil(position)]!];
  return low + (high - low) * (position % 1);
}

function distributionOf(values: Float64Array): Distribution | undefined {
  const sorted = sortedPresent(values);
  if (sorted.length === 0) return undefined;
  const at = (share: number) => quantileOf(sorted, share);
  const [low, high] = at(0.01) < at(0.99) ? [at(0.01), at(0.99)] : [at(0), at(1)];
  const step = Math.max(Number(sorted.every(Number.isInteger)), roundStep((high - low || 1) / BINS));
  const [first, last] = [Math.floor(low / step), Math.floor(high / step)];
  const rows = new Array<number>(last - first + 1).fill(0);
  for (const value of sorted) rows[Math.min(last, Math.max(first, Math.floor(value / step))) - first]!++;
  const mean = sumOf(sorted) / sorted.length;
  return {
    min: at(0),
    p25: at(0.25),
    median: at(0.5),
    p75: at(0.75),
    max: at(1),
    mean,
    stddev: Math.sqrt(sumOf(sorted.map((value) => (value - mean) ** 2)) / (sorted.length - 1)) || 0,
    histogram: rows.map((count, bin) => ({ from: Number(((first + bin) * step).toPrecision(12)), rows: count })),
  };
}

/** A column's levels, the commonest first, and each row's place among them. A missing value has -1. */
export function levelsOf(cells: readonly string[]) {
  const found = new Map<string, { level: string; rows: number; code: number }>();
  const rowLevels = cells.map(
    memoized((cell) => {
      const key = levelOf(cell);
      if (key !== '' && !found.has(key)) found.set(key, { level: tidy(cell), rows: 0, code: 0 });
      return found.get(key);
    }),
  );
  for (const level of rowLevels) if (level) level.rows++;
  const levels = [...found.values()].sort((a, b) => b.rows - a.rows);
  for (const [code, level] of levels.entries()) level.code = code;
  return {
    levels: levels.map(({ level, rows }) => ({ level, rows })),
    codes: rowLevels.map((level) => level?.code ?? -1),
  };
}

export function columnProfile(name: string, kind: ColumnKind, missing: number, columns: Columns): ColumnProfile {
  const basics = { name, kind, missing };
  if (kind === 'number') {
    const values = columns.numbers(name);
    return { ...basics, distinct: new Set(sortedPresent(values)).size, distribution: distributionOf(values) };
  }
  if (kind === 'time') {
    const times = sortedPresent(columns.times(name).wall);
    const span = times.length > 0 ? { first: formatTime(times[0]!), last: formatTime(times.at(-1)!) } : undefined;
    return { ...basics, distinct: new Set(times).size, span };
  }
  const { levels } = levelsOf(columns.texts(name));
  return { ...basics, distinct: levels.length, commonest: levels.slice(0, LEVELS_KEPT) };
}
