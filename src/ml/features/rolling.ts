interface Window {
  readonly values: number[];
  next: number;
  total: number;
  present: number;
}

/** For each rolling column and group, its latest values. They last from one batch of a table to the next. */
export type Windows = Map<string, Map<string, Window>>;

/** The mean of each row and those before it in its group, `length` in all, over those that are not missing. */
export function rollingMeans(
  windows: Windows,
  name: string,
  values: Float64Array,
  groups: readonly string[] | undefined,
  length: number,
): Float64Array {
  const own = windows.get(name) ?? new Map<string, Window>();
  windows.set(name, own);
  return values.map((value, row) => {
    const group = groups?.[row] ?? '';
    const window = own.get(group) ?? { values: [], next: 0, total: 0, present: 0 };
    own.set(group, window);
    const leaving = window.values[window.next] ?? Number.NaN;
    window.values[window.next] = value;
    window.next = (window.next + 1) % length;
    window.present += Number(!Number.isNaN(value)) - Number(!Number.isNaN(leaving));
    // Adding afresh once a round keeps rounding errors from building up.
    window.total =
      window.next === 0
        ? window.values.reduce((total, held) => total + (held || 0), 0)
        : window.total + (value || 0) - (leaving || 0);
    return window.present > 0 ? window.total / window.present : Number.NaN;
  });
}
