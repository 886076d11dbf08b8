import { describe, expect, test } from 'vitest';
import { LEARNER_NAMES } from '../../src/ml/constants.js';
import { LEARNERS } from '../../src/ml/fit.js';
import { bundlesOf } from '../../src/ml/trees/histogram.js';
import { learned, matrixOf, randomRows, times } from './examples.js';

const near = (values, digits = 4) => values.map((value) => expect.closeTo(value, digits));

/** Where x is -1 a quarter of the rows are of class 1, and where it is 1, three quarters. */
const CELLS = { matrix: matrixOf([...times(8, [-1]), ...times(8, [1])]), targets: [...'0000001100111111'].map(Number) };

describe('closed forms', () => {
  // The columns are orthogonal with variance 1, so each weight is soft(b, penalty·lasso) / (1 + penalty·(1 − lasso)).
  test.each([
    [0, 0, [3, -0.5]],
    [1, 0, [1.5, -0.25]],
    [1, 1, [2, 0]],
    [0.5, 0.5, [2.2, -0.2]],
  ])('linear, with penalty %d and lasso %d, shrinks as the elastic net does', (penalty, lasso, weights) => {
    const rows = [-1, 1].flatMap((a) => [-1, 1].map((b) => [a, b]));
    const targets = rows.map(([a, b]) => 7 + 3 * a - 0.5 * b);
    const { predictor } = learned('linear', matrixOf(rows), targets, { settings: { penalty, lasso } });
    expect(predictor).toMatchObject({ weights: [near(weights)], intercepts: near([7]) });
    if (lasso === 1) expect(predictor.weights[0][1]).toBe(0);
  });

  test('logistic gives each cell its share of the class', () => {
    const { answers } = learned('logistic', CELLS.matrix, CELLS.targets, { classes: 2, settings: { penalty: 0 } });
    expect(answers([[-1], [1], [Number.NaN]])).toEqual(near([0.75, 0.25, 0.25, 0.75, 0.5, 0.5]));
  });

  test.each([false, true])('logistic gives three classes their shares, with oneVsRest %s', (oneVsRest) => {
    const matrix = matrixOf(times(10, []), 1, [...times(5, []), ...times(5, [0])]);
    const options = { classes: 3, oneVsRest, settings: { penalty: 0 } };
    const { answers } = learned('logistic', matrix, [0, 0, 0, 1, 2, 0, 1, 1, 2, 2], options);
    expect(answers([[], []], 1, [[], [0]])).toEqual(near([0.6, 0.2, 0.2, 0.2, 0.4, 0.4], 3));
  });

  test('svm puts its boundary midway between the nearest rows, whatever lies far off', () => {
    const matrix = matrixOf([[-30], [-9], [1], [5], [6]]);
    const { answers } = learned('svm', matrix, [0, 0, 0, 1, 1], { classes: 2, settings: { penalty: 0.01 } });
    const [, atThree, , atFour] = answers([[3], [4]]);
    expect(atThree).toBeCloseTo(0.5, 3);
    expect(atFour).toBeGreaterThan(0.5);
  });

  test("bayes follows Bayes' rule, for a number and a flag", () => {
    // Class 0 is N(0, 1) with its flag at (0 + 1) / (2 + 2); class 1 is N(2, 1) at (3 + 1) / (4 + 2).
    const matrix = matrixOf([[-1], [1], [1], [3], [1], [3]], 1, [[], [], [0], [0], [0], []]);
    const { answers } = learned('bayes', matrix, [0, 0, 1, 1, 1, 1], { classes: 2 });
    const odds = 2 * Math.exp(-2) * (2 / 3 / (1 / 4));
    expect(answers([[0]], 1, [[0]])[1]).toBeCloseTo(odds / (1 + odds), 9);
  });

  test('tree finds a step, and sends missing values to the side that they resemble', () => {
    const matrix = matrixOf([[1], [2], [3], [4], [5], [Number.NaN]]);
    const { answers } = learned('tree', matrix, [9, 11, 0, 1, 2, 10], { settings: { leaves: 2, leafRows: 1 } });
    expect(answers([[2.4], [2.6], [Number.NaN]])).toEqual(near([10, 1, 10], 9));
  });

  test('forest averages its trees to the shares in each cell', () => {
    const matrix = matrixOf(times(50, [...times(8, [-1]), ...times(8, [1])]).flat());
    const { answers } = learned('forest', matrix, times(50, CELLS.targets).flat(), {
      classes: 2,
      settings: { trees: 200 },
    });
    expect(answers([[-1], [1]])).toEqual(near([0.75, 0.25, 0.25, 0.75], 2));
  });

  test('boosting closes the same share of the gap with each tree', () => {
    const settings = { trees: 5, rate: 0.3, penalty: 2, leafRows: 1 };
    const { answers } = learned('boosting', CELLS.matrix, CELLS.targets, { settings });
    const closed = 1 - (1 - (0.3 * 8) / (8 + 2)) ** 5;
    expect(answers([[-1], [1]])).toEqual(near([0.5 - 0.25 * closed, 0.5 + 0.25 * closed], 9));
  });

  test("boosting's first tree is one Newton step on the log-odds", () => {
    const settings = { trees: 1, rate: 1, penalty: 1, leafRows: 1 };
    const { answers } = learned('boosting', CELLS.matrix, CELLS.targets, { classes: 2, settings });
    expect(answers([[1]])[1]).toBeCloseTo(1 / (1 + Math.exp(-(6 - 4) / (8 / 4 + 1))), 9);
  });
});

const able = (task) => LEARNER_NAMES.filter((name) => LEARNERS[name].tasks.includes(task));
const [ROWS, UNSEEN] = [randomRows(900, 3), randomRows(301, 3, 2)];

describe.each(able('classification'))('%s', (learner) => {
  const classOf = ([a, b]) => (a > 0.3 ? 2 : b > 0 ? 1 : 0);

  test.each([false, true])('tells three classes apart despite missing values, with oneVsRest %s', (oneVsRest) => {
    const holed = ROWS.map((row, at) => (at % 20 === 0 ? row.with(at % 3, Number.NaN) : row));
    const answers = learned(learner, matrixOf(holed), ROWS.map(classOf), { classes: 3, oneVsRest }).answers(UNSEEN);
    const shares = UNSEEN.map((_, at) => answers.slice(3 * at, 3 * at + 3));
    expect(shares.map(([a, b, c]) => a + b + c)).toEqual(near(times(UNSEEN.length, 1), 9));
    const right = shares.filter((own, at) => own.indexOf(Math.max(...own)) === classOf(UNSEEN[at]));
    expect(right.length / UNSEEN.length).toBeGreaterThan(0.9);
  });

  test('with nothing to go by, says the shares of the classes; or when balanced, a half', () => {
    const [matrix, targets] = [matrixOf(times(400, [1])), times(100, [0, 0, 0, 1]).flat()];
    const share = (balanced) => learned(learner, matrix, targets, { classes: 2, balanced }).answers([[1]])[1];
    expect([share(false), share(true)]).toEqual(near([0.25, 0.5], 1));
  });
});

test.each(able('regression'))('%s learns a slope on a large mean, and the same again from the same seed', (learner) => {
  const targetOf = ([a, b]) => 1e6 + 4 * a + b;
  const [first, second] = [0, 1].map(() => learned(learner, matrixOf(ROWS), ROWS.map(targetOf)));
  const errors = first.answers(UNSEEN).map((answer, at) => (answer - targetOf(UNSEEN[at])) ** 2);
  // Of a variance of 17 / 3.
  expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(0.4);
  expect(second.predictor).toEqual(first.predictor);
});

test('trees are the same whether flags are bundled or listed', () => {
  const flagged = ROWS.map(([a, b]) => [Math.floor(150 * (a + 1)), ...(b > 0.8 ? [] : [b > 0 ? 300 : 301])]);
  const targets = flagged.map(([level, other = 0]) => (level % 7) + (other % 3));
  const [packed, listed] = [flagged, flagged.map((own) => own.toReversed())].map((own) => matrixOf(ROWS, 302, own));
  expect([bundlesOf(packed).map(({ first }) => first), bundlesOf(listed)]).toEqual([[0, 255, 300], undefined]);
  const fitted = (matrix) => learned('boosting', matrix, targets, { settings: { trees: 5, leafRows: 1 } }).predictor;
  expect(fitted(packed)).toEqual(fitted(listed));
});

test('trees give what walking each row down them gives', () => {
  const walked = ({ intercepts, trees }, row) => {
    const scores = [...intercepts];
    for (const { feature, threshold, missingRight, next, values, firstOutput, outputs } of trees) {
      let node = 0;
      for (let value = row[feature[0]]; value !== undefined; value = row[feature[node]])
        node = next[node] + (Number.isNaN(value) ? missingRight[node] : +(value > Math.fround(threshold[node])));
      for (let at = 0; at < outputs; at++) scores[firstOutput + at] += values[next[node] + at];
    }
    return scores;
  };
  const holed = (rows) => rows.map((row, at) => (at % 7 === 0 ? row.with(at % 2, Number.NaN) : row));
  const flagged = (rows) => rows.map(([, , c]) => (c > 0.5 ? [0] : c < -0.5 ? [1] : []));
  const targets = ROWS.map(([a, b, c], at) => (at % 14 === 0 ? 0 : +(a * b > 0) + +(Math.abs(c) > 0.5)));
  for (const [learner, classes, settings] of [
    ['boosting', 0, { trees: 8 }],
    ['forest', 3, { trees: 4, leafRows: 1, depth: 20 }],
    ['tree', 0, { leafRows: 900 }],
  ]) {
    const { predictor, answers } = learned(learner, matrixOf(holed(ROWS), 2, flagged(ROWS)), targets, {
      classes,
      settings,
    });
    const onEdges = predictor.trees[0].threshold.map((value) => times(3, Math.fround(value)));
    const rows = [...holed(randomRows(1100, 3, 3)), ...onEdges];
    const spelled = flagged(rows).map((own, at) => [...rows[at], +own.includes(0), +own.includes(1)]);
    expect(answers(rows, 2, flagged(rows))).toEqual(spelled.flatMap((row) => walked(predictor, row)));
    expect(answers([rows[7]], 2, flagged([rows[7]]))).toEqual(walked(predictor, spelled[7]));
  }
});
