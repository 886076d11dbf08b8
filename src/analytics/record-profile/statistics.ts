import { formatMonth, formatTime, monthName, monthOf, timeOfDay, WEEKDAY_NAMES } from '../../domain/time.js';
import type { ColumnKind } from '../../formats/records/read-columns.js';
import { type Columns, memoized, TIME_PART_OF } from '../../ml/features/columns.js';
import { isPlace } from '../../ml/features/frame.js';
import { sumOf } from '../../ml/matrix.js';
import { levelOf } from '../../ml/records.js';
import { tidy } from '../../util/text.js';
import { roundStep } from '../../util/ticks.js';

export interface ColumnProfile {
  readonly name: string;
  readonly kind: ColumnKind;
  readonly missing: number;
  readonly distinct: number;
  readonly distribution?: ReturnType<typeof distributionOf>;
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

function distributionOf(values: Float64Array) {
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
    /** Equal bins. The first and last also hold the hundredth of the values that may lie beyond them. */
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
function tallies(codes: ArrayLike<number>, groups: number, target?: Target) {
  const classes = target?.classes.length ?? 0;
  const all = Array.from({ length: groups }, () => ({
    rows: 0,
    targets: 0,
    sums: new Array<number>(classes || 1).fill(0),
    squares: 0,
  }));
  for (let row = 0; row < codes.length; row++) {
    const [group, value] = [all[codes[row]!], target?.values[row] ?? Number.NaN];
    if (!group) continue;
    group.rows++;
    if (Number.isNaN(value)) continue;
    group.targets++;
    group.sums[classes > 0 ? value : 0]! += classes > 0 ? 1 : value;
    group.squares += classes > 0 ? 1 : value * value;
  }
  return all;
}

const groupsOf = (codes: ArrayLike<number>, labels: readonly string[], target?: Target): Group[] =>
  tallies(codes, labels.length, target).map(({ rows, targets, sums }, at) => ({
    label: labels[at]!,
    rows,
    outcome: targets > 0 ? sums.map((sum) => sum / targets) : [],
  }));

export const overallOutcome = (target: Target) =>
  groupsOf(new Uint8Array(target.values.length), [''], target)[0]!.outcome;

/** The share of the target's variance that some groups explain, adjusted for their number as R² is. */
export function explainedBy(codes: readonly number[], groups: number, target: Target): number {
  const within = (all: ReturnType<typeof tallies>) => {
    const filled = all.filter(({ targets }) => targets > 0);
    const squares = filled.map(({ targets, sums, squares }) => squares - sumOf(sums.map((sum) => sum * sum)) / targets);
    return sumOf(squares) / sumOf(filled.map(({ targets }) => targets - 1));
  };
  // The rows that lack a value are a group too.
  const shifted = codes.map((code) => code + 1);
  const parts = tallies(shifted, groups + 1, target);
  const whole = tallies(new Uint8Array(codes.length), 1, target);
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

export interface Breakdown {
  readonly by: 'hour' | 'weekday' | 'year' | 'month' | 'year and month' | 'weather' | 'place' | 'category';
  /** Set for weather, place and category. */
  readonly column: string | null;
  readonly groups: readonly Group[];
}

const LEVELS_SHOWN = 12;
/** The rough number of squares along the map's longer side. */
const MAP_SQUARES = 70;

export function timeBreakdowns(times: Float64Array, target?: Target): Breakdown[] {
  const breakdown = (by: Breakdown['by'], partOf: (time: number) => number, label: (part: number) => string) => {
    const parts = times.map((time) => (Number.isNaN(time) ? time : partOf(time)));
    const found = [...new Set(sortedPresent(parts))];
    const codes = new Map(found.map((part, code) => [part, code]));
    const rowCodes = parts.map((part) => codes.get(part) ?? -1);
    return { by, column: null, groups: groupsOf(rowCodes, found.map(label), target) };
  };
  const hasClocks = times.some((time) => timeOfDay(time) > 0);
  const years = breakdown('year', TIME_PART_OF.year, String);
  return [
    ...(hasClocks ? [breakdown('hour', TIME_PART_OF.hour, (hour) => `${hour}`.padStart(2, '0'))] : []),
    breakdown('weekday', TIME_PART_OF.weekday, (day) => WEEKDAY_NAMES[day - 1]!),
    years,
    breakdown('month', TIME_PART_OF.month, (month) => monthName(month - 1)),
    ...(years.groups.length > 1 ? [breakdown('year and month', monthOf, formatMonth)] : []),
  ].filter(({ groups }) => groups.length > 0);
}

export function levelBreakdown(by: Breakdown['by'], column: string, cells: readonly string[], target?: Target) {
  const { levels, codes } = levelsOf(cells);
  const shown = levels.slice(0, LEVELS_SHOWN).map(({ level }) => level);
  const labels = [...shown, `(${levels.length - shown.length} others)`, '(missing)'];
  const lumped = codes.map((code) => (code < 0 ? shown.length + 1 : Math.min(code, shown.length)));
  return { by, column, groups: groupsOf(lumped, labels, target).filter(({ rows }) => rows > 0) };
}

export interface Square extends Omit<Group, 'label'> {
  readonly lat: number;
  readonly lon: number;
}

/** Records gathered into the squares of a grid. A stray few, far from the rest, would shrink the map to a dot. */
export function squaresOf(lats: Float64Array, lons: Float64Array, target?: Target): Square[] {
  const [validLats, validLons] = [lats, lons].map((degrees) =>
    degrees.map((it, row) => (isPlace(lats[row]!, lons[row]!) ? it : Number.NaN)),
  );
  const [latRange, lonRange] = [validLats!, validLons!].map((degrees) => {
    const sorted = sortedPresent(degrees);
    const [low, high] = [quantileOf(sorted, 0.002), quantileOf(sorted, 0.998)];
    return { span: high - low, includes: (it: number) => Math.abs(it - (low + high) / 2) <= high - low };
  });
  const step = roundStep(Math.max(latRange!.span, lonRange!.span, 0.001) / MAP_SQUARES);
  const found = new Map<string, number>();
  const codes = validLats!.map((lat, row) => {
    if (!latRange!.includes(lat) || !lonRange!.includes(lons[row]!)) return -1;
    const key = [lat, lons[row]!].map((it) => ((Math.floor(it / step) + 0.5) * step).toFixed(6)).join();
    if (!found.has(key)) found.set(key, found.size);
    return found.get(key)!;
  });
  return groupsOf(codes, [...found.keys()], target).map(({ label, rows, outcome }) => {
    const [lat = 0, lon = 0] = label.split(',').map(Number);
    return { lat, lon, rows, outcome };
  });
}
