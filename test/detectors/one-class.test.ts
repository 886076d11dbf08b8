import { expect, test } from 'vitest';
import { similarity, trainOneClass } from '../../src/ml/one-class-svm.js';
import { seeded } from '../../src/ml/random.js';

test('of three points on a line, the ends carry the weight, as the closed form has it', () => {
  const model = trainOneClass([[0], [-0.5], [0.5]], 0.3);
  expect(model.vectors).toEqual([[-0.5], [0.5]]);
  for (const weight of model.weights) expect(weight).toBeCloseTo(0.5, 3);
  expect(model.rho).toBeCloseTo((1 + Math.exp(-0.5)) / 2, 3);
});

test.each([0.05, 0.2, 0.5])(
  'ν = %f bounds the share outside from above, and the share of support vectors from below',
  (nu) => {
    const random = seeded(7);
    const points = Array.from({ length: 400 }, () => [0, 1].map(() => 2 * (random() + random() + random())));
    const model = trainOneClass(points, nu);
    const outside = points.filter((point) => similarity(model, point) < 0.999).length / points.length;
    expect(outside).toBeLessThanOrEqual(nu);
    expect(outside).toBeGreaterThan(nu - 0.05);
    expect(model.vectors.length / points.length).toBeGreaterThanOrEqual(nu);
    expect(similarity(model, [9, 9])).toBeLessThan(0.01);
  },
);
