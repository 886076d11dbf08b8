import { expect, test } from 'vitest';
import { forget } from '../../src/app/forget.js';
import { formatTime } from '../../src/domain/time.js';
import { csv, plain } from '../support/files.js';
import { state } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const hours = (from, days, id = 'A') => street({ id, from, days, minutes: 60 });
const file = (rows) => plain(rows, 60);
const cutoff = (own) => formatTime(own.station().cutoff);
const TWO_YEARS = [...hours('2023-03-06', 14), ...hours('2024-03-04', 7)];

test.each(['2025-03-08T12:00', '2014-03-08T12:00'])('a row of %s moves no cut-off', async (time) => {
  const text = file([...TWO_YEARS, ['A', time, 500]]);
  const [replayed, watched, dropped, ingested] = [state(), state(), state(), state()];
  await replayed.replay(text);
  await watched.watch([file(TWO_YEARS), file([['A', time, 500]])]);
  await dropped.replay(text, { into: dropped.folder.path('out') });
  await ingested.ingest(text);
  expect([replayed, watched, dropped].map(cutoff)).toEqual(Array(3).fill('2024-01-01T00:00'));
  expect(cutoff(ingested)).toBe('2024-03-11T00:00');
});

test('nor does it when it is already stored, or when another file is forgotten', async () => {
  const own = state();
  await own.ingest(file([...TWO_YEARS, ['A', '2025-03-08T12:00', 500]]));
  await own.replay(file(hours('2024-03-11', 1)));
  expect(cutoff(own)).toBe('2024-01-01T00:00');
  await own.run((session) => forget(session, '0001.csv'));
  expect(cutoff(own)).toBe('2024-03-11T00:00');
});

test("a whole day's row is a stray only if its date is missing among the others", async () => {
  const days = (...dates) =>
    csv(
      ['station', 'date', ...Array.from({ length: 24 }, (_, hour) => `${hour}:00`)],
      ...dates.map((date) => ['A', date, ...Array(24).fill(50)]),
    );
  const [mistyped, real] = [state(), state()];
  await mistyped.replay(days('2024-03-04', '2025-03-05', '2024-03-06'));
  await real.replay(days('2024-03-04', '2024-03-05', '2024-03-06', '2025-03-05'));
  expect([mistyped, real].map(cutoff)).toEqual(['2024-01-01T00:00', '2025-01-01T00:00']);
});

test('the first count of a new year, and the last of a sparse sample, are no strays', async () => {
  const [feed, sample] = [state(), state()];
  await feed.replay(file(hours('2023-12-25', 8).slice(0, 169)));
  await sample.replay(file([...TWO_YEARS.filter((_, at) => at % 29 === 0), ['A', '2025-03-08T12:00', 500]]));
  expect([feed, sample].map(cutoff)).toEqual(['2024-01-01T00:00', '2025-01-01T00:00']);
});

test('a station with every other hour missing has strays too', async () => {
  const own = state();
  await own.replay(file([...hours('2024-03-04', 14).filter((_, at) => at % 2 === 0), ['A', '2025-03-08T12:00', 500]]));
  expect(cutoff(own)).toBe('2024-01-01T00:00');
});

test('history that is ingested up to a stray and past it is all history', async () => {
  const [own, rows] = [state(), hours('2024-03-04', 4)];
  await own.ingest(file([...upTo(rows, '2024-03-05'), ['A', '2024-03-06T12:00', 500]]));
  await own.ingest(file(after(upTo(rows, '2024-03-06T11:00'), '2024-03-05')));
  await own.ingest(file(after(rows, '2024-03-06T11:00')));
  expect(cutoff(own)).toBe('2024-03-08T00:00');
});

test.each(['2024-03-01T18:00', '2025-02-28T12:00'])('a row of %s changes no incident, then or later', async (time) => {
  const rows = [
    ...hours('2024-01-01', 63),
    ...during(hours('2024-01-01', 63, 'B'), '2024-02-29T06:00', '2024-03-01T09:00', () => 0),
  ];
  const [clean, strayed] = [state(), state()];
  const steps = ['2024-02-28', '2024-02-29T12:00', '2024-03-01T06:00', '2024-03-01T14:00', '2024-03-04'];
  for (const own of [clean, strayed]) await own.ingest(file(upTo(rows, steps[0])));
  for (const [at, until] of steps.slice(1).entries()) {
    const part = after(upTo(rows, until), steps[at]);
    await clean.watch(file(part));
    await strayed.watch(file(at === 0 ? [...part, ['A', time, 700]] : part));
    expect(incidentsIn(strayed)).toEqual(incidentsIn(clean));
    expect(incidentsIn(clean)).not.toEqual([]);
  }
  expect(strayed.store.feeds.median()).toEqual(clean.store.feeds.median());
});
