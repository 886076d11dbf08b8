import { expect, test } from 'vitest';
import { anomalyLine } from '../../src/domain/log-lines.js';
import { parseMoment } from '../../src/domain/time.js';
import { csvLine, unescapeFormula } from '../../src/util/csv.js';

const EVENT = {
  kind: 'anomaly',
  station: '10442-NB',
  name: 'Example Avenue, 1 St to 2 St',
  start: parseMoment('2023-10-09T08:00'),
  volume: 112,
  mean: 310.2,
  stddev: 24,
  samples: 12,
  sigma: 2,
};

test('a log line has the documented form', () => {
  expect(anomalyLine(EVENT)).toBe(
    '2023-10-09T08:00  10442-NB  LOW   112  expected 310 ± 48 (n=12)  z=-8.3  Example Avenue, 1 St to 2 St',
  );
});

test('the band has decimals where whole numbers would hide why the count is outside it', () => {
  expect(anomalyLine({ ...EVENT, volume: 12, mean: 10.2, stddev: 0.8 })).toContain(
    'HIGH  12  expected 10.2 ± 1.6 (n=12)',
  );
});

test('with no spread there is no z', () => {
  expect(anomalyLine({ ...EVENT, stddev: 0, name: '' })).toMatch(/± 0 \(n=12\) {2}z=n\/a$/);
});

test('text that a spreadsheet would run is guarded in CSV, and numbers are not', () => {
  expect(csvLine(['=cmd()', '+1', '@a', '-b', -8.3, 'say "hi", twice', null])).toBe(
    `'=cmd(),'+1,'@a,'-b,-8.3,"say ""hi"", twice",`,
  );
});

test.each(['=cmd()', "'=cmd()", "'s-Gravenweg", 'plain'])('%s comes back from CSV as it went in', (text) => {
  expect(unescapeFormula(csvLine([text]))).toBe(text);
});
