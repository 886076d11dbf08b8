import { expect, test } from 'vitest';
import { backtestStation } from '../../../src/app/forecast.js';
import { DAY, parseMoment } from '../../../src/domain/time.js';
import { stationOf, street } from './support.js';

const JUDGED = { from: '2024-01-01', settings: { holidays: 'US' } };
const predicted = ({ rows, notes }) => ({ notes, rows: rows.map(({ volume, ...row }) => row) });

// The last two counts are alike, which proves to be a stuck counter only if they go on so.
test.each([
  ['2024-01-14T03:00', undefined],
  ['2024-01-10T13:30', 'hour'],
  ['2024-01-10T13:30', 'day'],
])('no count from %s on changes the forecast from then (per %s)', async (origin, per) => {
  const past = street('2023-12-04', origin, { minutes: 15 });
  for (const row of past.slice(-2)) row[2] = 77;
  const future = (change, minutes = 15) => street(origin, '2024-01-25', { minutes, change });
  const forecastOf = async (rows) =>
    predicted((await stationOf(rows, JUDGED)).forecast({ from: origin, days: 10, per }));

  const alone = await forecastOf(past);
  expect(alone.rows.length).toBeGreaterThanOrEqual(10);
  for (const later of [future(), future((volume) => 5 * volume), future(() => 77), future(undefined, 5)])
    expect(await forecastOf([...past, ...later])).toEqual(alone);

  // Whereas the counts before it do.
  const busier = past.map((row, at) => (at < past.length - 96 ? row : row.with(2, 2 * row[2])));
  expect(await forecastOf(busier)).not.toEqual(alone);
});

test('a backtest scores just what a state that ended at each origin would have forecast', async () => {
  const rows = street('2023-12-04', '2024-01-18', {
    change: (volume, time) => volume * (time > '2024-01-15' ? 1.3 : 1),
  });
  const volumes = new Map(rows.map(([, time, volume]) => [parseMoment(time), volume]));
  const scored = [];
  for (const origin of ['2024-01-14', '2024-01-15', '2024-01-16', '2024-01-17']) {
    const { forecast } = await stationOf(
      rows.filter(([, time]) => time < origin),
      JUDGED,
    );
    for (const row of forecast().rows) scored.push({ ...row, volume: volumes.get(row.start) });
  }
  const mean = (of) => scored.reduce((sum, row) => sum + of(row), 0) / scored.length;

  const { store, station } = await stationOf(rows, JUDGED);
  expect(backtestStation(store, station, { horizon: DAY, since: parseMoment('2024-01-14') })).toMatchObject({
    counts: 96,
    mae: mean(({ volume, forecast }) => Math.abs(volume - forecast)),
    coverage95: mean(({ volume, low95, high95 }) => Number(volume >= low95 && volume <= high95)),
  });
});
