import { quoted } from '../../util/text.js';
import { METRICS, type Metric } from '../metrics/scores.js';
import { LEARNER_NAMES, type LearnerName } from '../names.js';
import { LEARNERS } from '../registry.js';
import type { Recipe } from './schema.js';
import { ancestryOf, featureColumnsOf, isSameColumn, own, stepOf } from './sources.js';
import { makesTime, operandsOf, timeOperandsOf } from './steps.js';

export const metricOf = ({ metric, task }: Recipe): Metric => metric ?? METRICS[task][0];

export const learnersFor = ({ task }: Recipe): LearnerName[] =>
  LEARNER_NAMES.filter((name) => LEARNERS[name].tasks.includes(task));

function* learningFaults(recipe: Recipe): Generator<string> {
  const { task, learners = [], settings, grid } = recipe;
  if (!METRICS[task].some((metric) => metric === metricOf(recipe)))
    yield `metric: for ${task} it is one of ${METRICS[task].join(', ')}`;
  for (const learner of learners)
    if (!learnersFor(recipe).includes(learner))
      yield `learners: ${learner} cannot do ${task}; choose from ${learnersFor(recipe).join(', ')}`;
  for (const learner of LEARNER_NAMES)
    for (const [key, given] of Object.entries({ settings, grid }))
      for (const [name, values] of Object.entries<number | number[]>(given[learner] ?? {})) {
        const [where, all] = [`${key}.${learner}.${name}`, LEARNERS[learner].settings];
        const setting = own(all, name);
        if (!setting) yield `${where}: there is no such setting; ${learner} has ${Object.keys(all).join(', ')}`;
        else if ([values].flat().some((it) => it < setting.least || it > setting.most || (setting.isWhole && it % 1)))
          yield `${where}: must be a ${setting.isWhole ? 'whole ' : ''}number from ${setting.least} to ${setting.most}`;
      }
}

function* columnFaults(recipe: Recipe): Generator<string> {
  const { derive, join, target, time } = recipe;
  const isTarget = (column: string) => isSameColumn(recipe, column, target);
  const isNoTime = (column: string) => {
    const step = stepOf(recipe, column);
    return step !== undefined && !makesTime(step);
  };
  if (join && own(join.columns, join.on) !== undefined) yield `join.on: ${quoted(join.on)} comes from the join itself`;
  for (const [column, step] of Object.entries(derive)) {
    const isCircular = ancestryOf(recipe, operandsOf(step)).includes(column);
    if (isCircular) yield `derive.${column}: it is made from itself; give the new column a name of its own`;
    if (timeOperandsOf(step).some(isNoTime)) yield `derive.${column}: ${step.make} needs a time to work on`;
  }
  if (time !== undefined && isNoTime(time)) yield `time: ${quoted(time)} is not a time`;
  for (const column of featureColumnsOf(recipe)) {
    const step = stepOf(recipe, column);
    if (step && makesTime(step)) yield `features: ${quoted(column)} is a time; derive its hour, weekday or month`;
    if (ancestryOf(recipe, [column]).some(isTarget))
      yield `features: ${quoted(column)} is the target or is made from it, and so is unknown for a new record`;
  }
  if (featureColumnsOf(recipe).length === 0 && !recipe.features.others) yield 'features: there are none';
}

/** The first thing that a recipe of the right shape gets wrong. */
export const faultIn = (recipe: Recipe): string | undefined => [...columnFaults(recipe), ...learningFaults(recipe)][0];
