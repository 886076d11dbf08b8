import { type Plan, settingsOf } from '../fit.js';
import type { Settings } from '../learner.js';
import { sumOf } from '../matrix.js';
import { advantage } from '../metrics/scores.js';
import type { LearnerName } from '../names.js';
import { metricOf } from '../recipe/check.js';
import type { Recipe } from '../recipe/schema.js';
import { LEARNERS } from '../registry.js';
import type { Dataset, Listener } from './dataset.js';
import { prepared } from './prepared.js';
import type { Parting } from './split.js';
import { runTrials } from './trials.js';

export interface Candidate {
  readonly plan: Plan;
  /** The recipe's metric, as the mean over the folds. Null where there was nothing to choose between. */
  readonly validation: number | null;
}

/** The recipe's own settings; and with `isTuned`, every point of the grid after them. */
export function plansFor(recipe: Recipe, learner: LearnerName, seed: number, isTuned: boolean): Plan[] {
  const own: Settings = recipe.settings[learner] ?? {};
  const grid = Object.entries(recipe.grid[learner] ?? LEARNERS[learner].grid).reduce(
    (points, [name, values = []]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [own],
  );
  const full = (isTuned ? [own, ...grid] : [own]).map((settings) => settingsOf({ learner, settings }));
  const distinct = new Map(full.map((settings) => [JSON.stringify(settings), settings]));
  const { balanced, oneVsRest } = recipe;
  return [...distinct.values()].map((settings) => ({ learner, settings, balanced, oneVsRest, seed }));
}

/** Cross-validates the plans, and gives them best first. Each fold has an encoding of its own. */
export async function ranked(
  plans: readonly Plan[],
  { recipe, dataset, partings }: { recipe: Recipe; dataset: Dataset; partings: readonly Parting[] },
  workerScript: URL | undefined,
  listener: Listener,
): Promise<Candidate[]> {
  if (plans.length === 1) return plans.map((plan) => ({ plan, validation: null }));
  const folds = partings.map(({ fitted, held }) => {
    const { examples } = prepared(recipe, dataset, fitted);
    return { fitted: examples(fitted), held: examples(held) };
  });
  const metric = metricOf(recipe);
  const trials = plans.flatMap((plan) => folds.map((_, fold) => ({ plan, fold, metric })));
  const scores = await runTrials(folds, trials, workerScript, (share) => listener.progress('cross-validating', share));
  return plans
    .map((plan, at) => ({
      plan,
      validation: sumOf(scores.slice(at * folds.length, (at + 1) * folds.length)) / folds.length,
    }))
    .sort((a, b) => advantage(metric, b.validation, a.validation));
}
