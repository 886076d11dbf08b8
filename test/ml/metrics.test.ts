import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rocOf, scoresOf } from '../../src/ml/metrics.js';

const of = (values) => Float64Array.from(values);

test('regression scores, with zeros left out of the MAPE', () => {
  expect(scoresOf(of([0, 2, 4, 10]), of([1, 1, 4, 6]), 0)).toEqual({
    rmse: Math.sqrt(18 / 4),
    mae: 1.5,
    r2: 1 - 18 / 56,
    mape: expect.closeTo(30, 9),
  });
  expect(scoresOf(of([0, 0]), of([1, 1]), 0)).toMatchObject({ r2: null, mape: null });
});

test('classification scores, over the classes that the rows hold', () => {
  const predicted = [0, 0, 1, 1, 2].flatMap((label) => [0, 1, 2].map((at) => Number(at === label)));
  expect(scoresOf(of([0, 0, 0, 1, 1]), of(predicted), 3)).toMatchObject({
    accuracy: 0.6,
    recall: 0.6,
    precision: 0.8,
    macroF1: 0.65,
    weightedF1: expect.closeTo(0.68, 9),
    confusion: [
      [2, 1, 0],
      [0, 1, 1],
      [0, 0, 0],
    ],
  });
});

test('the AUC is the share of pairs that are in the right order, ties counting half', () => {
  const rows = fc.array(
    fc.tuple(
      fc.nat(1),
      fc.nat(5).map((step) => step / 5),
    ),
    { minLength: 2 },
  );
  fc.assert(
    fc.property(rows, (all) => {
      const [own, others] = [1, 0].map((label) => all.filter(([it]) => it === label).map(([, score]) => score));
      const wins = own.flatMap((a) => others.map((b) => (1 + Math.sign(a - b)) / 2));
      const roc = rocOf(of(all.map(([label]) => label)), of(all.flatMap(([, score]) => [1 - score, score])), 2, 1);
      expect(roc?.auc).toEqual(
        wins.length > 0 ? expect.closeTo(wins.reduce((a, b) => a + b) / wins.length, 9) : undefined,
      );
    }),
    { seed: 1 },
  );
});
