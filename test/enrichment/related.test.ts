import { expect, test } from 'vitest';
import { DEFAULT_NEARNESS, eventTexts, weatherText } from '../../src/domain/related.js';
import { parseMoment } from '../../src/domain/time.js';
import { newReadings, readingsOf } from '../../src/domain/weather.js';

const at = (clock) => parseMoment(`2024-01-14T${clock}`);

test("the weather is that of the incident's hours, with what fell in the two before", () => {
  const readings = newReadings(24);
  for (const measure of ['low', 'high'])
    readingsOf(readings, measure).set(Array.from({ length: 24 }, (_, hour) => hour - 9.2));
  readingsOf(readings, 'precipitation').fill(0).set([9, 1.5, 0, 2], 5);
  const text = (since, until) =>
    weatherText((day) => (day === at('00:00') ? { readings, isDaily: false } : undefined), since, until);
  expect(text(at('08:00'), at('12:15'))).toBe('3.5 mm of rain, -1 to 3 °C');
  expect(text(at('20:00'), at('21:00'))).toBe('dry, 11 °C');
  expect(text(at('24:00') + 600, at('24:00') + 660)).toBeNull();
});

test('the three nearest events are named, and the rest counted', () => {
  const station = { id: 'A', name: '', area: '', direction: '', lon: -74, lat: 40.7 };
  const crash = (lat) => ({
    kind: 'crash',
    start: at('08:00'),
    end: at('08:30'),
    lon: -74,
    lat,
    streets: '',
    text: '',
  });
  expect(
    eventTexts([40.704, 40.705, 40.701, 40.703, 40.702].map(crash), station, at('08:00'), DEFAULT_NEARNESS),
  ).toEqual([...[110, 220, 330].map((metres) => `crash from 08:00 to 08:30, ${metres} m away`), '1 more']);
});
