/** Gives the value at a point, and writes the gradient there. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

const MEMORY = 10;
const MAX_STEPS = 500;
const MAX_HALVINGS = 40;
const MIN_RELATIVE_FALL = 1e-9;
/** Armijo's condition: a step must win this share of what its slope promised. */
const SUFFICIENT = 1e-4;

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at]! * b[at]!;
  return total;
}

function addTo(target: Float64Array, other: Float64Array, times: number): void {
  for (let at = 0; at < target.length; at++) target[at]! += times * other[at]!;
}

interface Step {
  readonly moved: Float64Array;
  readonly turned: Float64Array;
  readonly bend: number;
}

/** L-BFGS's two loops, from a diagonal first guess at the curvature. */
function directionFrom(slope: Float64Array, history: readonly Step[], curvatures: Float64Array): Float64Array {
  const direction = slope.map((value) => -value);
  const shares = history.toReversed().map(({ moved, turned, bend }) => {
    const share = dot(moved, direction) / bend;
    addTo(direction, turned, -share);
    return share;
  });
  const last = history.at(-1);
  const scale = last ? last.bend / last.turned.reduce((sum, value, at) => sum + value ** 2 / curvatures[at]!, 0) : 1;
  for (let at = 0; at < direction.length; at++) direction[at]! *= scale / curvatures[at]!;
  for (const { moved, turned, bend } of history) addTo(direction, moved, shares.pop()! - dot(turned, direction) / bend);
  return direction;
}

/**
 * The least of a smooth convex objective plus `lasso[i] · |point[i]|`, by orthant-wise L-BFGS: a step may take a
 * penalised coordinate to zero, and not across it.
 */
export function minimise(objective: Objective, lasso: Float64Array, curvatures: Float64Array): Float64Array {
  const evaluate = (point: Float64Array) => {
    const gradient = new Float64Array(point.length);
    return { point, gradient, value: objective(point, gradient) + dot(lasso, point.map(Math.abs)) };
  };
  let here = evaluate(new Float64Array(lasso.length));
  const history: Step[] = [];
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const { point, gradient, value } = here;
    const slope = gradient.map((own, at) =>
      point[at] === 0
        ? Math.sign(own) * Math.max(0, Math.abs(own) - lasso[at]!)
        : own + Math.sign(point[at]!) * lasso[at]!,
    );
    const direction = directionFrom(slope, history, curvatures);
    for (let halvings = 0; here.point === point; halvings++) {
      if (halvings > MAX_HALVINGS) return point;
      const tried = evaluate(
        point.map((own, at) => {
          const moved = own + direction[at]! / 2 ** halvings;
          return lasso[at]! > 0 && moved * (own || -slope[at]!) <= 0 ? 0 : moved;
        }),
      );
      if (tried.value <= value + SUFFICIENT * Math.min(0, dot(slope, tried.point) - dot(slope, point))) here = tried;
    }
    if (value - here.value <= MIN_RELATIVE_FALL * value) break;
    const moved = here.point.map((own, at) => own - point[at]!);
    const turned = here.gradient.map((own, at) => own - gradient[at]!);
    const bend = dot(moved, turned);
    if (bend > 0) history.push({ moved, turned, bend });
    if (history.length > MEMORY) history.shift();
  }
  return here.point;
}
