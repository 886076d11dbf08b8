import { expect, test } from 'vitest';
import { formatSlot, parseSlot, slotOf } from '../../src/domain/slot.js';
import { formatTime, parseMoment, yearStart } from '../../src/domain/time.js';

test.each([
  ['2019-10-06T14:15', '2019-10-06T14:15', 'Sun 14:15'],
  ['2024-02-29', '2024-02-29T00:00', 'Thu 00:00'],
  ['2000-02-29 23:59', '2000-02-29T23:59', 'Tue 23:59'],
  ['1969-12-28T01:10', '1969-12-28T01:10', 'Sun 01:10'],
  ['2023-12-31T24:00', '2024-01-01T00:00', 'Mon 00:00'],
  ['2017', '2017-01-01T00:00', 'Sun 00:00'],
])('%s is %s, in the slot %s', (text, time, slot) => {
  expect([formatTime(parseMoment(text)), formatSlot(slotOf(parseMoment(text)))]).toEqual([time, slot]);
});

test.each(['2023-02-29', '1900-02-29', '2024-13-01', '2024-04-31', '2024-01-01T24:01', '2024-01-01T08:60', 'soon'])(
  '%s is no time',
  (text) => {
    expect(parseMoment(text)).toBeNaN();
  },
);

test("a year's last minute still belongs to it", () => {
  expect(formatTime(yearStart(parseMoment('2023-12-31T23:59')))).toBe('2023-01-01T00:00');
});

test('a slot may be typed in several ways', () => {
  expect(['Mon 12:00', 'monday 8:15', 'FRI 5pm', 'Su 12am'].map((text) => formatSlot(parseSlot(text)))).toEqual([
    'Mon 12:00',
    'Mon 08:15',
    'Fri 17:00',
    'Sun 00:00',
  ]);
  expect(['12:00', 'Mon', 'Mon 24:00', 'Mond4y 1:00', 'Mon 13pm'].map(parseSlot).every(Number.isNaN)).toBe(true);
});
