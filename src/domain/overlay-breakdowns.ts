// What a later count does to the classes and speeds of an earlier one. Files, the store and the cluster share this rule.

import { type DayBreakdown, emptyBreakdown, hasValues, type Scheme, valuesAt, widthOf } from './breakdown.js';
import { BLANK, type DayCounts, gridKey } from './day-counts.js';

export type WithBreakdowns<Day extends DayCounts> = Day & { breakdowns?: DayBreakdown[] | undefined };

/** One count's numbers under a scheme. */
export interface CountBreakdown {
  readonly scheme: Scheme;
  readonly values: Int32Array | readonly number[];
}

export const breakdownsAt = ({ breakdowns = [] }: WithBreakdowns<DayCounts>, cell: number): CountBreakdown[] =>
  breakdowns.flatMap((breakdown) => {
    const values = valuesAt(breakdown, cell);
    return values ? { scheme: breakdown.scheme, values } : [];
  });

const texts = new WeakMap<Scheme, string>();

export function schemeText(scheme: Scheme): string {
  if (!texts.has(scheme)) texts.set(scheme, JSON.stringify(scheme));
  return texts.get(scheme)!;
}

export function clearBreakdowns({ breakdowns = [] }: WithBreakdowns<DayCounts>, cell: number): void {
  for (const breakdown of breakdowns) valuesAt(breakdown, cell)?.fill(BLANK);
}

const countsVehicles = ({ scheme }: CountBreakdown) => scheme.kind !== 'meanSpeed';

function addsUpTo({ values }: CountBreakdown, volume: number): boolean {
  let sum = 0;
  for (const value of values) sum += value;
  return sum === volume;
}

function setValues(day: WithBreakdowns<DayCounts>, cell: number, { scheme, values }: CountBreakdown): void {
  day.breakdowns ??= [];
  let target: DayBreakdown | undefined;
  for (const breakdown of day.breakdowns) {
    if (breakdown.scheme.kind !== scheme.kind) continue;
    if (breakdown.scheme === scheme || schemeText(breakdown.scheme) === schemeText(scheme)) target = breakdown;
    else valuesAt(breakdown, cell)?.fill(BLANK);
  }
  if (!target) {
    target = emptyBreakdown(day, scheme);
    day.breakdowns.push(target);
  }
  for (let at = 0, to = cell * widthOf(scheme); at < values.length; at++) target.values[to + at] = values[at]!;
}

/**
 * Gives a cell the breakdowns of a later count. Call it before the cell gets that count's volume.
 *
 * Each replaces the one of its own kind and leaves the others, since the class file and the speed file of one count
 * seldom have quite the same totals. A count with neither classes nor bins removes them all if it corrects the volume.
 */
export function putBreakdowns(
  day: WithBreakdowns<DayCounts>,
  cell: number,
  volume: number,
  given: readonly CountBreakdown[],
): void {
  const before = day.volumes[cell];
  if (day.breakdowns && before !== BLANK && before !== volume && !given.some(countsVehicles)) {
    const isSameCount = breakdownsAt(day, cell).some((held) => countsVehicles(held) && addsUpTo(held, volume));
    if (!isSameCount) clearBreakdowns(day, cell);
  }
  for (const breakdown of given) setValues(day, cell, breakdown);
}

/** As `overlay`, with the breakdowns. */
export function overlayBreakdowns(days: Iterable<WithBreakdowns<DayCounts>>): WithBreakdowns<DayCounts>[] {
  const merged = new Map<number, WithBreakdowns<DayCounts>>();
  for (const day of days) {
    const under = merged.get(gridKey(day));
    merged.set(gridKey(day), under ? laidOver(under, day) : day);
  }
  return [...merged.values()].sort((a, b) => gridKey(a) - gridKey(b));
}

function laidOver(under: WithBreakdowns<DayCounts>, over: WithBreakdowns<DayCounts>): WithBreakdowns<DayCounts> {
  const breakdowns = under.breakdowns?.map((breakdown) => ({ ...breakdown, values: breakdown.values.slice() }));
  const day = { start: under.start, minutes: under.minutes, volumes: under.volumes.slice(), breakdowns };
  for (let cell = 0; cell < over.volumes.length; cell++) {
    const volume = over.volumes[cell]!;
    if (volume === BLANK) continue;
    if (day.breakdowns || over.breakdowns) putBreakdowns(day, cell, volume, breakdownsAt(over, cell));
    day.volumes[cell] = volume;
  }
  return { ...day, breakdowns: day.breakdowns?.filter(hasValues) };
}
