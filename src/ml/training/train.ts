import type { LearnerName, SplitKind } from '../constants.js';
import { featuresOf, inputsOf } from '../features/frame.js';
import { baselineOf, baselinePredictions, type FitConfig, fit, LEARNERS, settingsOf } from '../fit.js';
import type { Examples, Settings } from '../learner.js';
import { sumOf } from '../matrix.js';
import { advantage, type Curves, curvesOf, scoresOf } from '../metrics.js';
import type { Model, Predictor, Scores } from '../model.js';
import { compilePredictor } from '../predict.js';
import { sampleRows, seeded } from '../random.js';
import { isSameColumn } from '../recipe/lineage.js';
import { learnersFor, metricOf } from '../recipe/parse.js';
import type { Recipe } from '../recipe/schema.js';
import type { Lookup } from '../records.js';
import type { Dataset } from './dataset.js';
import { encodeDataset } from './dataset.js';
import { importanceOf, singleFeatureShares } from './importance.js';
import type { Holdout } from './split.js';
import { foldsOf, splitRows } from './split.js';
import type { Trial } from './trial-worker.js';

/** Gives each trial's score, in order. */
type TrialRunner = (trials: readonly Trial[]) => Promise<number[]>;

interface Candidate {
  readonly config: FitConfig;
  /** The recipe's metric, as the mean over the folds. Null where there was nothing to choose between. */
  readonly validation: number | null;
}

/** The recipe's settings; and with `tune`, every point of the grid after them. */
function configsFor(recipe: Recipe, learner: LearnerName, seed: number, tune: boolean): FitConfig[] {
  const given: Settings = recipe.settings[learner] ?? {};
  const grid = Object.entries(recipe.grid[learner] ?? LEARNERS[learner].grid).reduce(
    (points, [name, values = []]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [given],
  );
  const full = (tune ? [given, ...grid] : [given]).map((settings) => settingsOf({ learner, settings }));
  const distinct = new Map(full.map((settings) => [JSON.stringify(settings), settings]));
  const { balanced, oneVsRest } = recipe;
  return [...distinct.values()].map((settings) => ({ learner, settings, balanced, oneVsRest, seed }));
}

/** Cross-validates the configurations, and gives them best first. Each fold has an encoding of its own. */
async function crossValidate(
  configs: readonly FitConfig[],
  { recipe, dataset, holdouts }: { recipe: Recipe; dataset: Dataset; holdouts: readonly Holdout[] },
  runTrials: TrialRunner,
): Promise<Candidate[]> {
  if (configs.length === 1) return configs.map((config) => ({ config, validation: null }));
  const folds = holdouts.map(({ trainSet, testSet }) => {
    const { examples } = encodeDataset(recipe, dataset, trainSet);
    return { trainSet: examples(trainSet), testSet: examples(testSet) };
  });
  const metric = metricOf(recipe);
  const trials = configs.flatMap((config) => folds.map((fold) => ({ ...fold, config, metric })));
  const scores = await runTrials(trials);
  return configs
    .map((config, at) => ({
      config,
      validation: sumOf(scores.slice(at * folds.length, (at + 1) * folds.length)) / folds.length,
    }))
    .sort((a, b) => advantage(metric, b.validation, a.validation));
}

interface TrainOptions {
  readonly learners?: readonly LearnerName[] | undefined;
  readonly split: SplitKind;
  readonly seed: number;
  readonly folds: number;
  readonly tune: boolean;
  readonly runTrials: TrialRunner;
  progress(task: string, share: number): void;
}

interface LearnerResult {
  readonly learner: LearnerName;
  readonly settings: Settings;
  readonly validation: number | null;
  readonly scores: Scores;
}

export interface Training extends Pick<Dataset, 'records' | 'leftOut'>, Pick<TrainOptions, 'folds'> {
  readonly model: Model;
  /** Each learner at its best settings. They are ranked on training rows alone, and the first is the model's. */
  readonly comparison: readonly LearnerResult[];
  /** With tuning, all that was tried. */
  readonly tried: readonly Candidate[];
  readonly curves: Curves;
}

/** Learners are ranked on a sample of this many training rows, and then fitted to all. */
const VALIDATION_ROWS = 200_000;
/** A feature that explains this much alone is more likely an outcome than a cause. */
const LEAKAGE_SHARE = 0.4;

/** Fits each candidate to all training rows, and tests it. Only the first one's predictor is kept. */
function fitAll(candidates: readonly Candidate[], trainSet: Examples, testSet: Examples, { progress }: TrainOptions) {
  let best: { predictor: Predictor; predicted: Float64Array } | undefined;
  const comparison = candidates.map(({ config, validation }, at): LearnerResult => {
    const onProgress = (share: number) => progress(`fitting ${config.learner}`, (at + share) / candidates.length);
    onProgress(0);
    const predictor = fit(trainSet, config, onProgress);
    const predicted = compilePredictor(predictor, testSet.classes)(testSet.matrix);
    best ??= { predictor, predicted };
    const scores = scoresOf(testSet.targets, predicted, testSet.classes);
    return { learner: config.learner, settings: config.settings, validation, scores };
  });
  return { comparison, ...best! };
}

/** Ranks the learners, and fits each. The same dataset and options give the same model. */
export async function train(
  recipe: Recipe,
  lookup: Lookup | undefined,
  dataset: Dataset,
  options: TrainOptions,
): Promise<Training> {
  const { split, seed, tune } = options;
  const { classes, records, leftOut } = dataset;
  // Each step has a separate random stream, so that an option for one does not change the others.
  const randomFor = (use: number) => seeded(seed + use * 0x1234567);
  const rows = splitRows(dataset.keys, split, randomFor(1));
  const sample = sampleRows(rows.trainSet, VALIDATION_ROWS, randomFor(2));
  const folds = Math.min(options.folds, Math.floor(sample.length / 2));
  const holdouts = foldsOf(sample, folds, split === 'time' ? dataset.keys : undefined, randomFor(3));
  const learners = new Set(options.learners ?? recipe.learners ?? learnersFor(recipe));
  const configs = [...learners].flatMap((learner) => configsFor(recipe, learner, seed, tune));
  const tried = await crossValidate(configs, { recipe, dataset, holdouts }, options.runTrials);
  const chosen = tried.filter((one) => one === tried.find(({ config }) => config.learner === one.config.learner));

  const encoded = encodeDataset(recipe, dataset, rows.trainSet);
  const [trainSet, testSet] = [encoded.examples(rows.trainSet), encoded.examples(rows.testSet)];
  const { comparison, predictor, predicted } = fitAll(chosen, trainSet, testSet, options);
  const { learner, settings, scores } = comparison[0]!;
  const baseline = baselineOf(trainSet);
  const baselineScores = scoresOf(testSet.targets, baselinePredictions(baseline, rows.testSet.length), testSet.classes);
  const curves = curvesOf(testSet.targets, predicted, classes);

  const features = featuresOf(inputsOf(recipe));
  const importance = importanceOf(
    features,
    encoded,
    rows.testSet,
    compilePredictor(predictor, classes.length),
    randomFor(4),
  );
  const unknownAhead = features.filter((feature) => !recipe.known.some((name) => isSameColumn(recipe, name, feature)));
  const leakage = singleFeatureShares(unknownAhead, encoded, rows.trainSet, randomFor(5)).filter(
    ({ share }) => share >= LEAKAGE_SHARE,
  );
  const model: Model = {
    recipe,
    lookup,
    encoding: encoded.encoding,
    classes,
    learner,
    settings,
    predictor,
    baseline,
    training: {
      files: dataset.files,
      split,
      seed,
      trainRows: rows.trainSet.length,
      testRows: rows.testSet.length,
      scores,
      baselineScores,
      importance,
      leakage,
    },
  };
  return { model, comparison, tried: tune ? tried : [], curves, records, leftOut, folds };
}
