import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Forecaster } from '../../../src/analytics/forecast/model/forecaster.js';
import { unitedStatesHolidays } from '../../../src/domain/holidays.js';
import { DAY, dayStart, HOUR, parseMoment, timeOfDay } from '../../../src/domain/time.js';
import { usual } from './support.js';

const HOLIDAYS = new Set([2017, 2018, 2019, 2020, 2021].flatMap(unitedStatesHolidays));

/** Learns hourly counts of which each day has a share of the usual, and gives the forecasts of the next two weeks. */
function forecastsAfter(first, days, shareOn) {
  const forecaster = new Forecaster(HOUR, (date) => HOLIDAYS.has(date));
  const [end, volumes] = [first + days * DAY, Array.from({ length: 24 }, () => [])];
  for (let time = first; time < end; time += HOUR) {
    const volume = Math.round(usual(time) * shareOn(dayStart(time)) * (1 + 0.05 * Math.sin(time)));
    forecaster.learn(time, volume);
    volumes[timeOfDay(time) / HOUR].push(volume);
  }
  const rows = Array.from({ length: 14 * 24 }, (_, hour) => ({
    ...forecaster.predict(end + hour * HOUR),
    usual: usual(end + hour * HOUR),
    mostAtHour: Math.max(...volumes[hour % 24]),
  }));
  return { rows, most: Math.max(...volumes.flat()) };
}

test('counts that begin on a quiet holiday do not make a surge of the day after it, a year later', () => {
  const { rows } = forecastsAfter(parseMoment('2019-01-01'), 365, (date) => (HOLIDAYS.has(date) ? 0.05 : 1));
  for (const row of rows.slice(24, 72)) expect(Math.abs(row.forecast / row.usual - 1)).toBeLessThan(0.1);
});

test('a road that reopened a year ago is not forecast to surge on that day', () => {
  const reopened = parseMoment('2019-03-13');
  const { rows } = forecastsAfter(parseMoment('2019-03-04'), 368, (date) => (date < reopened ? 0.1 : 1));
  for (const row of rows) expect(Math.abs(row.forecast / row.usual - 1)).toBeLessThan(0.1);
});

test('no forecast is negative, above the highest count, or far above all those of its hour', () => {
  const history = fc.record({
    // The quiet first days of a count, a year before, are what a forecast is most easily misled by.
    first: fc.constantFrom('2019-01-01', '2018-12-22', '2019-05-25', '2019-07-01', '2018-11-20', '2019-03-04'),
    days: fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 355, max: 380 })),
    onHolidays: fc.constantFrom(0.03, 0.5, 1, 3),
    spell: fc.record({ from: fc.nat(10), days: fc.nat(20), share: fc.constantFrom(0.02, 0.2, 1, 2) }),
  });
  fc.assert(
    fc.property(history, ({ first, days, onHolidays, spell }) => {
      const from = parseMoment(first) + spell.from * DAY;
      const shareOn = (date) =>
        (HOLIDAYS.has(date) ? onHolidays : 1) * (date >= from && date < from + spell.days * DAY ? spell.share : 1);
      const { rows, most } = forecastsAfter(parseMoment(first), days, shareOn);
      for (const { low95, forecast, high95, mostAtHour } of rows) {
        expect(forecast).toBeGreaterThanOrEqual(Math.max(0, low95));
        expect(forecast).toBeLessThanOrEqual(Math.min(most, high95, 1.25 * mostAtHour + 11));
      }
    }),
    { seed: 16, numRuns: 25 },
  );
});
