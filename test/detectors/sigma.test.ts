import { expect, test } from 'vitest';
import { sigma } from '../../detectors/sigma.js';
import { Baseline } from '../../src/domain/baseline.js';
import { DAY, parseMoment } from '../../src/domain/time.js';
import { DEFAULT_SETTINGS, verdictName } from '../../src/domain/verdict.js';

const CUTOFF = parseMoment('2024-01-01');
const weekly = (weeks, volume) => ({ start: CUTOFF + weeks * 7 * DAY, minutes: DAY, volumes: Int32Array.of(volume) });

function judge(samples, volume, settings = {}) {
  const baseline = new Baseline(DAY);
  for (const [week, sample] of samples.entries()) baseline.learn(weekly(-1 - week, sample), CUTOFF);
  const findings = { verdicts: new Uint8Array(1), anomalies: [] };
  sigma.start({ first: 0, cutoff: CUTOFF, baseline: () => baseline }, { ...DEFAULT_SETTINGS, ...settings })(
    weekly(0, volume),
    findings,
  );
  return { verdict: verdictName(findings.verdicts[0]), anomaly: findings.anomalies[0] };
}

const verdicts = (samples, volumes, settings?) => volumes.map((volume) => judge(samples, volume, settings).verdict);
const EDGES = ['anomaly', 'normal', 'normal', 'anomaly'];

test('a volume exactly on either edge is normal, and the next one out is not', () => {
  expect(verdicts([90, 100, 110], [79, 80, 120, 121])).toEqual(EDGES);
});

test('an anomaly carries the mean and the sample standard deviation', () => {
  expect(judge([2, 4, 4, 4, 5, 5, 7, 9], 20).anomaly).toMatchObject({ samples: 8, mean: 5, stddev: Math.sqrt(32 / 7) });
});

test('the edge holds for a k that no double equals', () => {
  expect(verdicts([90, 100, 110], [88, 89, 111, 112], { sigma: 1.1 })).toEqual(EDGES);
  expect(verdicts([900, 1000, 1100], [769, 770, 1230, 1231], { sigma: 2.3 })).toEqual(EDGES);
});

test('the edge holds where the sum of squares is far beyond 2^53', () => {
  const base = 2_000_000_000;
  expect(verdicts([base - 1, base, base + 1], [base - 3, base - 2, base + 2, base + 3])).toEqual(EDGES);
  const many = [...Array(5000).fill(base - 65_535), base, ...Array(5000).fill(base + 65_535)];
  expect(verdicts(many, [base - 131_071, base - 131_070, base + 131_070, base + 131_071])).toEqual(EDGES);
});

test('where history never varied, every other volume is an anomaly', () => {
  expect(verdicts([7, 7, 7], [6, 7, 8])).toEqual(['anomaly', 'normal', 'anomaly']);
  expect(verdicts([0, 0], [0, 1])).toEqual(['normal', 'anomaly']);
});

test('with too few samples a count is unscored, however wild', () => {
  expect(verdicts([], [9999])).toEqual(['unscored']);
  expect(verdicts([10], [9999])).toEqual(['unscored']);
  expect(verdicts([10, 11], [9999], { minSamples: 3 })).toEqual(['unscored']);
});
