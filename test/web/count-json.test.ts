import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, formatTime } from '../../src/domain/time.js';
import { countJson } from '../../src/web/api/count-json.js';

const { constantFrom: oneOf, record } = fc;

// Few values, so that rows which share a key and differ in one field are common.
const ROW = record({
  start: oneOf(-7 * DAY, -15, 0, 15, DAY, 7 * DAY, 7 * DAY + 15),
  minutes: oneOf(1, 15, DAY),
  volume: oneOf(0, 7, 70_000),
  verdict: oneOf('normal', 'anomaly'),
  band: fc.option(record({ mean: oneOf(0, 1.25), stddev: oneOf(0, 0.33), samples: oneOf(2, 3) }), { nil: undefined }),
  fault: oneOf(null, 'a "kind"'),
});

test("a count's JSON is right whichever rows came before it", () => {
  const station = 'B/2 "é"\\';
  const holds = fc.property(fc.array(ROW, { minLength: 40 }), (rows) => {
    const jsonOf = countJson(station);
    expect(rows.map((row) => JSON.parse(Buffer.concat(jsonOf(row)).toString()))).toEqual(
      rows.map(({ start, band = { mean: null, stddev: null, samples: null }, ...rest }) => ({
        station,
        timestamp: formatTime(start),
        ...band,
        ...rest,
      })),
    );
  });
  fc.assert(holds, { seed: 1, numRuns: 50 });
});
