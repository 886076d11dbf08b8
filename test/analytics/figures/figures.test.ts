import { describe, expect, test } from 'vitest';
import { day, days, flat, reported } from './support.js';

const near = (value) => expect.closeTo(value, 6);

// 1 January 2024 was a Monday.
describe('a short count', () => {
  const week = (weekday) => flat(weekday < 5 ? 100 : 50);

  test('has an ADT, weekday and weekend means, and no AADT', async () => {
    // Monday to the next Monday: six days of 2,400 and two of 1,200.
    const { figures } = await reported(days('2024-01-01', 8, week));
    expect(figures).toMatchObject({ period: '2024', adt: near(14_400 / 7), weekdayAdt: 2400, weekendAdt: 1200 });
    expect(figures).toMatchObject({ aadt: null, aadtSimple: null, k30: null });
    expect(figures.whyNoAadt).toBe('11 months of the 12 have no usable day');
    // The second Monday weighs no more than the other days: (5 · 2,400 + 2 · 1,200) / 7.
    expect(figures.months).toMatchObject([
      { month: '2024-01', days: 8, adt: near(14_400 / 7), madt: near(14_400 / 7), factor: null },
    ]);
    expect(figures.weekdays[0]).toEqual({ weekday: 'Mon', days: 2, adt: 2400, factor: near(6 / 7) });
    expect(figures.weekdays[6]).toEqual({ weekday: 'Sun', days: 1, adt: 1200, factor: near(12 / 7) });
  });

  test('uses the hours of partial days, counts those days, and says how complete it is', async () => {
    const report = await reported([
      ...day('2024-01-01', flat(100)),
      ...day('2024-01-02', [...flat(900, {}, 6), ...flat(null, {}, 18)]),
      ...day('2024-01-04', flat(200)),
    ]);
    expect(report.figures).toMatchObject({
      adt: 6 * 400 + 18 * 150,
      days: { usable: 2, partial: 1, missing: 1, zeros: 0, fault: 0 },
      completenessPercent: (100 * 54) / 96,
    });
    expect(report.days[1]).toMatchObject({ date: '2024-01-02', usable: false, reason: '6 of 24 hours counted' });
  });

  test('counts an hour that is held at two interval lengths once', async () => {
    const { figures } = await reported([
      ...day('2024-01-01', flat(100)),
      ...day('2024-01-01', flat(25, {}, 96)),
      // Neither length is whole, but together they are.
      ...day('2024-01-02', flat(100, { 23: null })),
      ...day('2024-01-02', [...flat(null, {}, 48), ...flat(25, {}, 48)]),
    ]);
    expect(figures).toMatchObject({ adt: 2400, days: { usable: 2 }, completenessPercent: 100 });
  });

  test('finds the peak hours to the quarter, with their factor', async () => {
    // The University of Idaho's worked example: 900, 1,000, 1,200 and 850 make 3,950, and 3,950 / (4 · 1,200) = 0.82.
    const quarters = flat(10, { 29: 100, 30: 100, 31: 100, 32: 200, 68: 900, 69: 1000, 70: 1200, 71: 850 }, 96);
    const { figures } = await reported([...day('2024-01-01', quarters), ...day('2024-01-06', flat(5000, {}, 96))]);
    expect(figures.amPeak).toEqual({ start: '07:15', volume: 500, days: 1, phf: 0.625 });
    expect(figures.pmPeak).toEqual({ start: '17:00', volume: 3950, days: 1, phf: near(3950 / 4800) });
  });

  test('of hours has peaks, a profile, and no peak-hour factor', async () => {
    const { figures, profile } = await reported([
      ...day('2024-01-01', flat(10, { 8: 300, 17: 100 })),
      ...day('2024-01-02', flat(10, { 8: 100, 16: 120 })),
    ]);
    expect(figures.amPeak).toEqual({ start: '08:00', volume: 200, days: 2, phf: null });
    expect(figures.pmPeak).toMatchObject({ start: '16:00', volume: 65 });
    expect(profile).toMatchObject({ weekday: flat(10, { 8: 200, 16: 65, 17: 55 }), weekend: null });
    expect(profile.week.map((hours) => hours?.[8])).toEqual([300, 100, ...Array(5).fill(undefined)]);
  });

  test('of whole days has an ADT, and no peaks', async () => {
    const { figures } = await reported([...day('2024-01-01', [1000]), ...day('2024-01-02', [3000])]);
    expect(figures).toMatchObject({ adt: 2000, amPeak: null, pmPeak: null });
  });

  test('takes the split from the hours that were counted in both directions', async () => {
    const { figures } = await reported(
      [
        ...days('2024-01-01', 2, () => flat(50, { 8: 350 }), 'X-NB'),
        ...day('2024-01-01', flat(40, { 8: 80 }), 'X-SB'),
        ...day('2024-01-02', flat(40, { 0: null, 8: 80 }), 'X-SB'),
      ],
      { id: 'X-NB' },
    );
    // 1,500 of 2,500, and at 08:00 350 of 430.
    expect(figures.split).toEqual({
      opposite: 'X-SB',
      days: 2,
      twoWayAdt: 2500,
      percent: 60,
      peakHour: '08:00',
      peakPercent: near(35_000 / 430),
    });
  });

  test('is compared with the same weekdays of the previous count', async () => {
    // Monday and Tuesday rose by a tenth. Against the whole earlier week it would seem 28%.
    const { figures, years } = await reported([
      ...days('2021-03-01', 7, week),
      ...days('2024-01-01', 2, () => flat(110)),
    ]);
    expect(figures.change).toEqual({
      percent: near(10),
      dailyVolume: 2640,
      earlierDailyVolume: 2400,
      first: '2021-03-01',
      last: '2021-03-07',
      basis: 'weekdays',
    });
    expect(years.map(({ period, change }) => [period, change?.basis])).toEqual([
      ['2021', undefined],
      ['2024', 'weekdays'],
    ]);
  });

  test('a period takes the counts from its start to before its end', async () => {
    const rows = days('2024-01-01', 7, (weekday) => flat(10 * (weekday + 1)));
    const report = await reported(rows, { since: '2024-01-02T12:00', until: '2024-01-05' });
    expect(report).toMatchObject({
      counts: 60,
      history: 60,
      volume: 240 + 720 + 960,
      first: '2024-01-02T12:00',
      last: '2024-01-04T23:00',
    });
    expect(report.figures).toMatchObject({
      period: '2024-01-02 to 2024-01-04',
      adt: 12 * 35 + 12 * 30,
      days: { usable: 2, partial: 1 },
    });
    await expect(reported(rows, { since: '2025' })).rejects.toThrow(
      'A has no counts from 2025-01-01; its first is on 2024-01-01',
    );
  });
});

describe('a whole year', () => {
  /** 100 an hour on weekdays and 30 at weekends, so 80 over a week; in July twice that. */
  const level = (weekday, month) => (weekday < 5 ? 100 : 30) * (month === 6 ? 2 : 1);
  const AADT = (24 * 80 * 13) / 12;

  test("has AASHTO's AADT, which missing days do not move, and its factors", async () => {
    // Every weekend after the 7th of a month is lost, which leaves 24 weekend days beside 2023's 260 weekdays.
    const { figures } = await reported(
      days('2023-01-01', 365, (weekday, month, date) =>
        flat(weekday >= 5 && date.slice(8) > '07' ? null : level(weekday, month)),
      ),
    );
    // July has 21 of those weekdays and 2 of those weekend days.
    expect(figures).toMatchObject({
      aadt: near(AADT),
      aadtSimple: near((281 * 2400 + 26 * 720) / 284),
      whyNoAadt: null,
    });
    expect(figures.months[0]).toMatchObject({ madt: near(1920), factor: near(13 / 12) });
    expect(figures.months[6]).toMatchObject({ madt: near(3840), factor: near(13 / 24) });
    expect(figures.weekdays[0]).toMatchObject({ adt: near(2600), factor: near(0.8) });
    expect(figures.weekdays[5]).toMatchObject({ adt: near(780), factor: near(8 / 3) });
  });

  test('has K30, from the 30th highest hour', async () => {
    // The evenings of January are 1,001 to 1,031, so the 30th highest is 1,002.
    const { figures } = await reported(
      days('2023-01-01', 365, (_, month, date) => flat(100, month === 0 ? { 17: 1000 + Number(date.slice(8)) } : {})),
    );
    expect(figures).toMatchObject({ hour30: 1002, k30: near(1002 / figures.aadt) });
    expect(figures.aadt).toBeCloseTo(2400 + 916 / 12, 0);
  });

  test('has no AADT once a month lacks a weekday', async () => {
    const { figures } = await reported(
      days('2023-01-01', 365, (weekday, month) => flat(weekday === 1 && month === 2 ? null : 100)),
    );
    expect(figures).toMatchObject({ aadt: null, adt: 2400, whyNoAadt: 'there is no usable Tue in Mar' });
  });

  test('changes on the year before as its AADT does, and two years have none between them', async () => {
    const rows = days('2022-01-01', 730, (weekday, month, date) =>
      flat(level(weekday, month) * (date < '2023' ? 1 : 1.5)),
    );
    const { figures, years } = await reported(rows, { since: '2022' });
    expect(years).toMatchObject([
      { aadt: near(AADT) },
      { aadt: near(1.5 * AADT), change: { percent: near(50), basis: 'months' } },
    ]);
    expect(figures).toMatchObject({ aadt: null, whyNoAadt: 'the period is longer than a year' });
  });
});
