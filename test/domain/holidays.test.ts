import { expect, test } from 'vitest';
import { unitedStatesHolidays } from '../../src/domain/holidays.js';
import { oppositeOf } from '../../src/domain/station.js';
import { formatDate } from '../../src/domain/time.js';
import { regionalHolidays } from '../../src/store/context/holidays.js';

test.each([2011, 2017, 2021, 2022, 2026])(
  "the built-in holidays of %i hold all of date-holidays' for the US",
  (year) => {
    expect(unitedStatesHolidays(year)).toEqual(expect.arrayContaining(regionalHolidays('US', year)));
  },
);

test("a state's own holidays are known", () => {
  expect(regionalHolidays('AU-VIC', 2006).map(formatDate)).toContain('2006-11-07');
});

test("GB has England's eight bank holidays, and Scotland its own in August", () => {
  const days = ['01-01', '03-29', '04-01', '05-06', '05-27', '08-26', '12-25', '12-26'];
  expect(regionalHolidays('GB', 2024).map(formatDate)).toEqual(days.map((day) => `2024-${day}`));
  const august = regionalHolidays('GB-SCT', 2024)
    .map(formatDate)
    .filter((date) => date.startsWith('2024-08'));
  expect(august).toEqual(['2024-08-05']);
});

test.each([
  ['SE', '2024-06-21', 'Midsummer Eve, a bank holiday'],
  ['JP', '2024-01-02', 'a bank holiday'],
  ['CA', '2024-05-20', 'Victoria Day, which most provinces keep'],
  ['CN', '2024-02-10', 'the New Year of the Chinese calendar'],
])('%s has %s: %s', (region, date) => {
  expect(regionalHolidays(region, 2024).map(formatDate)).toContain(date);
});

test.each([
  ['34512-NB', '34512-SB'],
  ['34512-WB-SER', '34512-EB-SER'],
  ['9-EB@989304_223051', '9-WB@989304_223051'],
  ['13-4175 IN', '13-4175 OUT'],
  ['main_north', 'main_south'],
  ['det2', undefined],
])('the other direction of %s is %s', (id, other) => {
  expect(oppositeOf(id)).toBe(other);
});
