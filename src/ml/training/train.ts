import { readLookup } from '../../formats/records/lookup.js';
import { earliestHabits, type RecordHints } from '../../formats/records/spelling.js';
import { Failure, UsageError } from '../../util/errors.js';
import { firstFew } from '../../util/text.js';
import { type Curves, curvesOf } from '../curves.js';
import { featuresOf, inputsOf } from '../features/inputs.js';
import { spellOutOthers } from '../features/others.js';
import { baselineOf, fit, repeated } from '../fit.js';
import type { Settings } from '../learner.js';
import { type Scores, scoresOf } from '../metrics/scores.js';
import type { Model } from '../model.js';
import type { LearnerName } from '../names.js';
import { predicting } from '../predict.js';
import { atMost, seeded } from '../random.js';
import { learnersFor } from '../recipe/check.js';
import type { Recipe } from '../recipe/schema.js';
import { isSameColumn } from '../recipe/sources.js';
import type { SplitKind } from './choices.js';
import { type Dataset, type Listener, readDataset } from './dataset.js';
import { importanceOf, strengthsOf } from './influence.js';
import { prepared } from './prepared.js';
import { foldsOf, type Parting, splitRows } from './split.js';
import { type Candidate, plansFor, ranked } from './validate.js';

export interface TrainOptions {
  readonly learners?: readonly LearnerName[] | undefined;
  readonly split: SplitKind;
  readonly seed: number;
  readonly folds: number;
  readonly tune: boolean;
  /** The path of the look-up table. */
  readonly join?: string | undefined;
  readonly hints: RecordHints;
  /** Without it, trials run in this thread. */
  readonly workerScript?: URL | undefined;
}

export interface Contender {
  readonly learner: LearnerName;
  readonly settings: Settings;
  readonly validation: number | null;
  readonly scores: Scores;
}

export interface Training extends Pick<Dataset, 'records' | 'leftOut'>, Pick<TrainOptions, 'folds'> {
  readonly model: Model;
  /** Each learner at its best settings. They are ranked on training rows alone, and the first is the model's. */
  readonly contenders: readonly Contender[];
  /** With tuning, all that was tried. */
  readonly tried: readonly Candidate[];
  readonly curves: Curves;
}

/** Learners are ranked on a sample of so many training rows, and then fitted to all. */
const VALIDATION_ROWS = 200_000;
/** A feature that explains this much alone is more likely an outcome than a cause. */
const LEAKING = 0.4;

function checkOptions(recipe: Recipe, { learners = [], split, join }: TrainOptions): void {
  const unfit = learners.find((learner) => !learnersFor(recipe).includes(learner));
  if (unfit) throw new UsageError(`${unfit} cannot do ${recipe.task}; choose from ${learnersFor(recipe).join(', ')}`);
  if (split === 'time' && recipe.time === undefined)
    throw new UsageError('--split time needs a recipe that names its "time" column');
  if (recipe.join && join === undefined)
    throw new UsageError(`${recipe.name} needs the look-up table ${recipe.join.table}; give it with --join FILE`);
  if (!recipe.join && join !== undefined) throw new UsageError(`${recipe.name} has no join, so leave out --join`);
}

function compete(recipe: Recipe, dataset: Dataset, chosen: readonly Candidate[], rows: Parting, listener: Listener) {
  const fitting = prepared(recipe, dataset, rows.fitted);
  const [fitted, held] = [fitting.examples(rows.fitted), fitting.examples(rows.held)];
  const results = chosen.map(({ plan, validation }, at) => {
    const onProgress = (share: number) => listener.progress(`fitting ${plan.learner}`, (at + share) / chosen.length);
    onProgress(0);
    const predictor = fit(fitted, plan, onProgress);
    const answers = predicting(predictor, held.classes)(held.matrix);
    const scores = scoresOf(held.targets, answers, held.classes);
    const kept = at === 0 ? { predictor, curves: curvesOf(held.targets, answers, dataset.classes) } : undefined;
    return { contender: { learner: plan.learner, settings: plan.settings, validation, scores }, kept };
  });
  const baseline = baselineOf(fitted);
  const baselineScores = scoresOf(held.targets, repeated(baseline, rows.held.length), held.classes);
  return {
    fitting,
    contenders: results.map(({ contender }) => contender),
    ...results[0]!.kept!,
    baseline,
    baselineScores,
  };
}

/** Reads the files, ranks the learners, and fits each. The same files and options give the same model. */
export async function train(
  given: Recipe,
  paths: readonly string[],
  options: TrainOptions,
  listener: Listener,
): Promise<Training> {
  checkOptions(given, options);
  const { split, seed, tune, hints, join } = options;
  const lookup = given.join && (await readLookup(join!, given.join, listener.warn));
  const { recipe, unused } = await spellOutOthers(given, paths[0]!, { lookup, hints });
  if (unused.length > 0) listener.note(`not learned from, by their first rows: ${firstFew(unused, 12)}`);
  const features = featuresOf(inputsOf(recipe));
  if (features.length === 0) throw new Failure(`${paths[0]}: no column is left to learn from`);
  const dataset = await readDataset(paths, { recipe, lookup, hints }, split, listener);

  // Each use has a stream of its own, so that an option changes only what it is about.
  const randomFor = (use: number) => seeded(seed + use * 0x1234567);
  const rows = splitRows(dataset.keys, split, randomFor(1));
  const sample = atMost(rows.fitted, VALIDATION_ROWS, randomFor(2));
  const folds = Math.min(options.folds, Math.floor(sample.length / 2));
  const partings = foldsOf(sample, folds, split === 'time' ? dataset.keys : undefined, randomFor(3));
  const learners = new Set(options.learners ?? recipe.learners ?? learnersFor(recipe));
  const plans = [...learners].flatMap((learner) => plansFor(recipe, learner, seed, tune));
  const tried = await ranked(plans, { recipe, dataset, partings }, options.workerScript, listener);
  const chosen = tried.filter((one) => one === tried.find(({ plan }) => plan.learner === one.plan.learner));

  const { fitting, contenders, predictor, curves, baseline, baselineScores } = compete(
    recipe,
    dataset,
    chosen,
    rows,
    listener,
  );
  const [{ learner, settings, scores }, { classes, records, leftOut }] = [contenders[0]!, dataset];
  const importance = importanceOf(features, fitting, rows.held, predicting(predictor, classes.length), randomFor(4));
  const suspects = features.filter((feature) => !recipe.known.some((name) => isSameColumn(recipe, name, feature)));
  const leakage = strengthsOf(suspects, fitting, rows.fitted, randomFor(5)).filter(({ share }) => share >= LEAKING);
  const model: Model = {
    recipe: { ...recipe, ...earliestHabits(dataset.dates, recipe), decimal: hints.decimal ?? recipe.decimal },
    lookup,
    encoding: fitting.encoding,
    classes,
    learner,
    settings,
    predictor,
    baseline,
    training: {
      files: dataset.files,
      split,
      seed,
      trainRows: rows.fitted.length,
      testRows: rows.held.length,
      scores,
      baselineScores,
      importance,
      leakage,
    },
  };
  return { model, contenders, tried: tune ? tried : [], curves, records, leftOut, folds };
}
