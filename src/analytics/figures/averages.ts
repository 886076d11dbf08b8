import type { CheckedDay } from './usable-days.js';

export const WEEK = 7;
export const MONTHS = 12;

export const isWeekday = ({ weekday }: CheckedDay): boolean => weekday < 5;

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const mean = (values: readonly number[]): number | null =>
  values.length === 0 ? null : sum(values) / values.length;

/** Null unless every one of them is known. */
export const meanOfAll = (values: readonly (number | null)[]): number | null =>
  values.includes(null) ? null : mean(values as number[]);

export const meanVolume = (days: readonly CheckedDay[]): number | null => mean(days.map(({ volume }) => volume));

export const ratio = (part: number | null, whole: number | null): number | null =>
  part === null || !whole ? null : part / whole;

/** The mean daily volume of each of so many groups of days. Null for an empty group. */
function meansBy(days: readonly CheckedDay[], groups: number, groupOf: (day: CheckedDay) => number): (number | null)[] {
  const [sums, counts] = [new Float64Array(groups), new Float64Array(groups)];
  for (const day of days) {
    const group = groupOf(day);
    sums[group]! += day.volume;
    counts[group]!++;
  }
  return Array.from(sums, (total, group) => ratio(total, counts[group]!));
}

/** Monday first. */
export const byWeekday = (days: readonly CheckedDay[]) => meansBy(days, WEEK, ({ weekday }) => weekday);

/** AASHTO's 84 averages: January's Monday to Sunday, then February's, and so on. */
export const byMonthAndWeekday = (days: readonly CheckedDay[]) =>
  meansBy(days, MONTHS * WEEK, ({ month, weekday }) => (month % MONTHS) * WEEK + weekday);

/** In order of first appearance. */
export function groupedBy<Item, Name>(items: readonly Item[], nameOf: (item: Item) => Name): Map<Name, Item[]> {
  const groups = new Map<Name, Item[]>();
  for (const item of items) {
    const name = nameOf(item);
    const group = groups.get(name);
    if (group) group.push(item);
    else groups.set(name, [item]);
  }
  return groups;
}
