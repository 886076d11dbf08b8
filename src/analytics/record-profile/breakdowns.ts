import { formatMonth, monthName, monthOf, timeOfDay, WEEKDAY_NAMES } from '../../domain/time.js';
import { TIME_PART_OF } from '../../ml/features/columns.js';
import { isPlace } from '../../ml/features/frame.js';
import { sumOf } from '../../ml/matrix.js';
import { roundStep } from '../../util/ticks.js';
import { levelsOf, quantileOf, sortedPresent } from './column-profile.js';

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

export function timeBreakdowns(times: Float64Array, target: Target | undefined): Breakdown[] {
  const breakdown = (by: Breakdown['by'], partOf: (time: number) => number, label: (part: number) => string) => {
    const parts = times.map((time) => (Number.isNaN(time) ? time : partOf(time)));
    const found = [...new Set(sortedPresent(parts))];
    const codes = new Map(found.map((part, code) => [part, code]));
    return {
      by,
      column: null,
      groups: groupsOf(
        parts.map((part) => codes.get(part) ?? -1),
        found.map(label),
        target,
      ),
    };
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

export function levelBreakdown(
  by: Breakdown['by'],
  column: string,
  cells: readonly string[],
  target?: Target,
): Breakdown {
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
export function squaresOf(lats: Float64Array, lons: Float64Array, target: Target | undefined): Square[] {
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
