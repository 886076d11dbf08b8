/** The fewest letters to add, drop, change or swap with their neighbour, to make one word the other. */
function slips(a: string, b: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number) => (i === 0 || j === 0 ? i + j : rows[i - 1]![j - 1]!);
  for (let i = 1; i <= a.length; i++) {
    const row: number[] = [];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const changed = isSwap ? at(i - 2, j - 2) + 1 : at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      row.push(Math.min(changed, at(i - 1, j) + 1, at(i, j - 1) + 1));
    }
  }
  return at(a.length, b.length);
}

/** The name that a mistyped word was probably meant to be: one within a slip for every three letters, or that it begins. */
export function likeliest(word: string, names: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  const [nearest] = names
    .map((name) => ({ name, apart: slips(typed, name.toLowerCase()) }))
    .sort((a, b) => a.apart - b.apart);
  if (nearest && nearest.apart <= Math.min(2, typed.length / 3)) return nearest.name;
  return typed.length < 3 ? undefined : names.find((name) => name.toLowerCase().startsWith(typed));
}
