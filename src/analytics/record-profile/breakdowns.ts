import { formatMonth, monthName, monthOf, WEEKDAY_NAMES } from '../../domain/calendar.js';
import { timeOfDay } from '../../domain/time.js';
import { isPlace } from '../../ml/features/inputs.js';
import { PARTS } from '../../ml/features/time-parts.js';
import { roundStep } from '../../render/charts/scale.js';
import { levelsOf, quantileOf, sortedPresent } from './column-profile.js';
import { type Group, groupsOf, type Target } from './groups.js';

export interface Breakdown {
  readonly by: 'hour' | 'weekday' | 'year' | 'month' | 'year and month' | 'weather' | 'place' | 'category';
  /** For the last three. */
  readonly column: string | null;
  readonly groups: readonly Group[];
}

const LEVELS_SHOWN = 12;
/** About so many squares lie along the map's longer side. */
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
  const years = breakdown('year', PARTS.year, String);
  return [
    ...(hasClocks ? [breakdown('hour', PARTS.hour, (hour) => `${hour}`.padStart(2, '0'))] : []),
    breakdown('weekday', PARTS.weekday, (day) => WEEKDAY_NAMES[day - 1]!),
    years,
    breakdown('month', PARTS.month, (month) => monthName(month - 1)),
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
  const [ups, acrosses] = [lats, lons].map((own) =>
    own.map((it, row) => (isPlace(lats[row]!, lons[row]!) ? it : Number.NaN)),
  );
  const [up, across] = [ups!, acrosses!].map((own) => {
    const sorted = sortedPresent(own);
    const [low, high] = [quantileOf(sorted, 0.002), quantileOf(sorted, 0.998)];
    return { span: high - low, holds: (it: number) => Math.abs(it - (low + high) / 2) <= high - low };
  });
  const step = roundStep(Math.max(up!.span, across!.span, 0.001) / MAP_SQUARES);
  const found = new Map<string, number>();
  const codes = ups!.map((lat, row) => {
    if (!up!.holds(lat) || !across!.holds(lons[row]!)) return -1;
    const key = [lat, lons[row]!].map((it) => ((Math.floor(it / step) + 0.5) * step).toFixed(6)).join();
    if (!found.has(key)) found.set(key, found.size);
    return found.get(key)!;
  });
  return groupsOf(codes, [...found.keys()], target).map(({ label, rows, outcome }) => {
    const [lat = 0, lon = 0] = label.split(',').map(Number);
    return { lat, lon, rows, outcome };
  });
}
