import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, MAX_TIME, MIN_TIME } from '../../src/domain/time.js';
import { Store } from '../../src/store/store.js';

const day = fc.integer({ min: 0, max: 70 });
const rewrite = fc.tuple(day, day, fc.uniqueArray(day, { maxLength: 12 }), fc.nat(1000));

test('pages that are rewritten from any day on are, byte for byte, those written at once', () => {
  fc.assert(
    fc.property(fc.array(rewrite, { maxLength: 8 }), (rewrites) => {
      const store = Store.empty('');
      const volumes = new Map();
      const anomaly = ([date, volume]) => ({
        start: date * DAY + 60,
        minutes: 60,
        volume,
        samples: 200,
        mean: 1.5,
        stddev: 0.1,
      });
      const verdicts = ([date, volume]) => ({
        start: date * DAY,
        minutes: 60,
        volume,
        verdicts: Uint8Array.from({ length: 24 }, (_, cell) => (cell < volume % 24 ? 2 : 3)),
      });
      for (const [from, length, dates, volume] of rewrites) {
        const isIn = (date) => date >= from && date < from + length;
        const own = dates.filter(isIn).map((date) => [date, volume + date]);
        for (const date of [...volumes.keys()].filter(isIn)) volumes.delete(date);
        for (const [date, each] of own) volumes.set(date, each);
        store.verdicts.replaceAnomalies(1, from * DAY, (from + length) * DAY, own.map(anomaly));
        store.verdicts.replace(1, from * DAY, (from + length) * DAY, own.map(verdicts));
      }
      expect(store.verdicts.anomaliesMatch(1, [...volumes].map(anomaly))).toBe(true);
      expect(store.verdicts.matches(1, [...volumes].map(verdicts))).toBe(true);
      expect(store.verdicts.days(1, MIN_TIME, MAX_TIME)).toHaveLength(volumes.size);
      store.close();
    }),
    { seed: 1, numRuns: 100 },
  );
});
