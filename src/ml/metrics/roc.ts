export interface Roc {
  readonly auc: number;
  /** The shares of the other rows, and of the class's own, that a falling threshold lets through. */
  readonly points: readonly (readonly [falseRate: number, trueRate: number])[];
}

/** The curve keeps a point whenever it has moved so far. The area is from all of them. */
const POINT_SPACING = 0.01;

/** One class against the rest. Undefined unless the rows hold both. */
export function rocOf(
  actual: Float64Array,
  probabilities: Float64Array,
  classes: number,
  label: number,
): Roc | undefined {
  const scores = actual.map((_, row) => probabilities[row * classes + label]!);
  const own = scores.filter((_, row) => actual[row] === label).sort();
  const others = scores.filter((_, row) => actual[row] !== label).sort();
  if (own.length === 0 || others.length === 0) return undefined;
  const points: [number, number][] = [[0, 0]];
  let [ownLeft, othersLeft, auc, x, y] = [own.length, others.length, 0, 0, 0];
  while (ownLeft + othersLeft > 0) {
    const threshold = Math.max(own[ownLeft - 1] ?? -1, others[othersLeft - 1] ?? -1);
    while (ownLeft > 0 && !(own[ownLeft - 1]! < threshold)) ownLeft--;
    while (othersLeft > 0 && !(others[othersLeft - 1]! < threshold)) othersLeft--;
    const [nextX, nextY] = [1 - othersLeft / others.length, 1 - ownLeft / own.length];
    auc += ((nextX - x) * (nextY + y)) / 2;
    [x, y] = [nextX, nextY];
    const [keptX, keptY] = points.at(-1)!;
    if (x - keptX + y - keptY >= POINT_SPACING || x + y === 2) points.push([x, y]);
  }
  return { auc, points };
}
