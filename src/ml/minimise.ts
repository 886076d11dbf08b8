/** Gives the value at a point, and writes the gradient there. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

const MEMORY = 10;
const MAX_STEPS = 500;
const MAX_HALVINGS = 40;
const MIN_RELATIVE_FALL = 1e-9;
/** Armijo's condition: a step must win this share of what its slope promised. */
const ARMIJO_SHARE = 1e-4;

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at]! * b[at]!;
  return total;
}

function addTo(target: Float64Array, other: Float64Array, times: number): void {
  for (let at = 0; at < target.length; at++) target[at]! += times * other[at]!;
}

interface Step {
  readonly pointChange: Float64Array;
  readonly gradientChange: Float64Array;
  readonly curvature: number;
}

/** L-BFGS's two loops, from a diagonal first guess at the curvature. */
function directionFrom(slope: Float64Array, history: readonly Step[], curvatures: Float64Array): Float64Array {
  const direction = slope.map((value) => -value);
  const shares = history.toReversed().map(({ pointChange, gradientChange, curvature }) => {
    const share = dot(pointChange, direction) / curvature;
    addTo(direction, gradientChange, -share);
    return share;
  });
  const last = history.at(-1);
  const scale = last
    ? last.curvature / last.gradientChange.reduce((sum, value, at) => sum + value ** 2 / curvatures[at]!, 0)
    : 1;
  for (let at = 0; at < direction.length; at++) direction[at]! *= scale / curvatures[at]!;
  for (const { pointChange, gradientChange, curvature } of history)
    addTo(direction, pointChange, shares.pop()! - dot(gradientChange, direction) / curvature);
  return direction;
}

/**
 * The minimum of a smooth convex objective plus `lasso[i] · |point[i]|`, by orthant-wise L-BFGS: a step may take a
 * penalised coordinate to zero, and not across it.
 */
export function minimise(objective: Objective, lasso: Float64Array, curvatures: Float64Array): Float64Array {
  const evaluate = (point: Float64Array) => {
    const gradient = new Float64Array(point.length);
    return { point, gradient, value: objective(point, gradient) + dot(lasso, point.map(Math.abs)) };
  };
  let current = evaluate(new Float64Array(lasso.length));
  const history: Step[] = [];
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const { point, gradient, value } = current;
    const slope = gradient.map((component, at) =>
      point[at] === 0
        ? Math.sign(component) * Math.max(0, Math.abs(component) - lasso[at]!)
        : component + Math.sign(point[at]!) * lasso[at]!,
    );
    const direction = directionFrom(slope, history, curvatures);
    for (let halvings = 0; current.point === point; halvings++) {
      if (halvings > MAX_HALVINGS) return point;
      const candidate = evaluate(
        point.map((component, at) => {
          const moved = component + direction[at]! / 2 ** halvings;
          return lasso[at]! > 0 && moved * (component || -slope[at]!) <= 0 ? 0 : moved;
        }),
      );
      if (candidate.value <= value + ARMIJO_SHARE * Math.min(0, dot(slope, candidate.point) - dot(slope, point)))
        current = candidate;
    }
    if (value - current.value <= MIN_RELATIVE_FALL * value) break;
    const pointChange = current.point.map((component, at) => component - point[at]!);
    const gradientChange = current.gradient.map((component, at) => component - gradient[at]!);
    const curvature = dot(pointChange, gradientChange);
    if (curvature > 0) history.push({ pointChange, gradientChange, curvature });
    if (history.length > MEMORY) history.shift();
  }
  return current.point;
}
