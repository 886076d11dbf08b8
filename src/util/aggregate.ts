export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const mean = (values: readonly number[]): number | null =>
  values.length === 0 ? null : sum(values) / values.length;

/** Null unless every one of them is known. */
export const meanOfAll = (values: readonly (number | null)[]): number | null =>
  values.includes(null) ? null : mean(values as number[]);

export const ratio = (part: number | null, whole: number | null): number | null =>
  part === null || !whole ? null : part / whole;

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

export const sumBy = <Item>(items: readonly Item[], value: (item: Item) => number): number =>
  items.reduce((total, item) => total + value(item), 0);

/** Unlike `Math.max(...values)`, it takes any number of values. */
export const maxOf = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);

export const minOf = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

export const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));
