import { describe, expect, test } from 'vitest';
import { forget } from '../../src/app/forget.js';
import { BLANK, cellStart } from '../../src/domain/day-counts.js';
import { formatTime, MAX_TIME, MIN_TIME, parseMoment } from '../../src/domain/time.js';
import { csv } from '../support/files.js';
import { state } from '../support/state.js';
import { after, street, upTo } from '../support/traffic.js';

const bare = (rows) => csv('station,timestamp,volume', ...rows);
const road = (from, days, minutes) => street({ from, days, minutes });
const everyOther = (rows, step = 2) => rows.filter((_, at) => at % step === 0);
const shifted = (rows, minutes) =>
  rows.map(([id, time, volume]) => [id, formatTime(parseMoment(time) + minutes), volume]);

/** A station's counts as `time minutes volume`. */
const stored = ({ store }, id = 'A') =>
  store.counts
    .days(store.stations.keyIfKnown(id), MIN_TIME, MAX_TIME)
    .flatMap((day) =>
      [...day.volumes].flatMap((volume, cell) =>
        volume === BLANK ? [] : `${formatTime(cellStart(day, cell))} ${day.minutes} ${volume}`,
      ),
    )
    .sort();
const as = (minutes, rows) => rows.map(([, time, volume]) => `${time} ${minutes} ${volume}`);

describe('the interval', () => {
  const [march, april] = ['2024-03-04', '2024-04-01'];

  test.each([
    ['every other hour is still hourly', 60, 60, 2],
    ['every fourth quarter is still a quarter', 15, 15, 4],
    ['one hour a day is still an hour', 60, 60, 24],
    ['hours with four times the volume of quarters are hours', 15, 60, 1],
    ['so is every other one of them', 15, 60, 2],
    ['quarters after hours are quarters', 60, 15, 1],
    ['two hours with twice the volume are two hours', 60, 120, 1],
    ["a day's total is a day", 60, 1440, 1],
  ])('%s', async (_, before, now, step) => {
    const [past, next] = [road(march, 7, before), everyOther(road(april, 7, now), step)];
    const files = [bare(past), bare(next)];
    const [apart, together, chosen] = [state(), state(), state()];
    for (const file of files) await apart.ingest(file);
    await together.watch(files);
    await chosen.replay(files, { top: 1 });
    for (const own of [apart, together, chosen]) expect(stored(own)).toEqual([...as(before, past), ...as(now, next)]);
  });

  test('a first file in which most gaps are two hours, and some are one, is hourly', async () => {
    const [own, rows] = [state(), road(march, 7, 60).filter((_, at) => at % 9 === 0 || (at % 9) % 2 === 0)];
    await own.ingest(bare(rows));
    expect(stored(own)).toEqual(as(60, rows));
  });

  test.each([
    [15, 60, '2024-03-07T00:00'],
    [60, 15, '2024-03-07T13:00'],
    [5, 15, '2024-03-10T18:00'],
    [60, 15, '2024-03-10T21:00'],
  ])('a file may change from %i to %i minutes at %s', async (before, now, at) => {
    const [first, second] = [upTo(road(march, 7, before), at), after(road(march, 7, now), at)];
    const [opening, closing] = [state(), state()];
    await opening.ingest(bare([...first, ...second]));
    await closing.ingest(csv('station,end time,volume', ...shifted(first, before), ...shifted(second, now)));
    for (const own of [opening, closing]) expect(stored(own)).toEqual([...as(before, first), ...as(now, second)]);
  });

  test('rows that thin out within a file keep their length', async () => {
    const all = road(march, 7, 15);
    const [own, rows] = [state(), [...upTo(all, '2024-03-06'), ...everyOther(after(all, '2024-03-06'), 4)]];
    await own.ingest(bare(rows));
    expect(stored(own)).toEqual(as(15, rows));
  });

  test('a feed of single rows is followed from the second row at a new interval', async () => {
    const own = state();
    const past = upTo(road(march, 8, 15), '2024-03-11T10:00');
    const hours = road('2024-03-11', 1, 60).slice(10, 13);
    await own.ingest(bare(past));
    for (const row of hours) await own.ingest(bare([row]));
    const quarters = road('2024-03-11', 1, 15).slice(52, 55);
    for (const row of quarters) await own.ingest(bare([row]));
    expect(stored(own)).toEqual(expect.arrayContaining([...as(60, hours.slice(1)), ...as(15, quarters.slice(1))]));
  });

  test.each([
    [
      'between two lengths',
      15,
      road(april, 3, 60).map(([id, time, volume]) => [id, time, Math.round(volume * 0.6)]),
      60,
    ],
    ['of hours, a quarter apart', 60, road(april, 3, 15).map(([id, time, volume]) => [id, time, volume * 4]), 15],
  ])('volumes %s are refused until --interval is given', async (_, before, rows, interval) => {
    const own = state();
    await own.ingest([bare(road(march, 7, before)), bare(rows)]);
    expect(own.refusals()).toEqual([expect.stringContaining('--interval')]);
    await own.ingest(bare(rows), { readConfig: { interval } });
    expect(stored(own).slice(-rows.length)).toEqual(as(interval, rows));
  });

  test('an --interval at which the counts would overlap is refused', async () => {
    const own = state();
    await own.ingest(bare(road(march, 1, 15)), { readConfig: { interval: 60 } });
    expect(own.refusals()).toEqual([expect.stringContaining('would overlap')]);
  });

  test('times that name the last minute, or waver by one, come to the round times', async () => {
    const rows = road(march, 1, 15);
    const wavering = rows.flatMap((row, at) => shifted([row], at % 11 === 3 ? -1 : at % 13 === 7 ? 1 : 0));
    for (const written of [shifted(rows, 14), wavering]) {
      const own = state();
      await own.ingest(bare(written));
      expect(stored(own)).toEqual(as(15, rows));
    }
  });

  test('a row between two counts is rejected', async () => {
    const [own, rows] = [state(), road(march, 2, 60)];
    await own.ingest(bare([...rows, ['A', '2024-03-04T08:30', 500]]));
    expect([stored(own), own.store.files.list()[0].rejected]).toEqual([as(60, rows), 1]);
  });
});

describe("what a station's other files settled", () => {
  const rows = road('2024-03-04', 12, 60).map(([id, time, volume]) => [id, time, volume + 1000]);
  const [long, short] = [after(rows, '2024-03-05'), rows.slice(0, 12)];
  const hour = (time) => Number(time.slice(11, 13));
  const styles = {
    'day first': (some) =>
      bare(some.map(([id, time, volume]) => [id, time.replace(/(....)-(..)-(..)T/, '$3/$2/$1 '), volume])),
    'hours from 1 to 24': (some) =>
      csv(
        'station,date,hour,volume',
        ...some.map(([id, time, volume]) => [id, time.slice(0, 10), hour(time) + 1, volume]),
      ),
    'times up to 24:00': (some) =>
      csv(
        'station,date,time,volume',
        ...some.map(([id, time, volume]) => [id, time.slice(0, 10), `${hour(time) + 1}:00`, volume]),
      ),
    'points between thousands': (some) =>
      bare(
        some.map(([id, time, volume]) => [id, time, `${volume}`.replace(/...$/, '.$&') + (some === long ? '#0' : '')]),
      )
        .replaceAll(',', ';')
        .replaceAll('#', ','),
  };
  const refusing = Object.keys(styles).filter((name) => name !== 'times up to 24:00');
  const all = as(60, [...short, ...long]);

  test.each(Object.keys(styles))('%s holds for a short file', async (name) => {
    const files = [long, short].map(styles[name]);
    const [apart, together] = [state(), state()];
    for (const file of files) await apart.watch(file);
    await together.ingest(files);
    expect([stored(apart), stored(together)]).toEqual([all, all]);
  });

  test.each(refusing)('%s holds for one that comes first in its batch', async (name) => {
    const own = state();
    await own.watch([short, long].map(styles[name]));
    expect(stored(own)).toEqual(all);
  });

  test.each(refusing)('%s goes when its file is forgotten', async (name) => {
    const own = state();
    await own.watch([long, short].map(styles[name]));
    await own.run((session) => forget(session, '0000.csv'));
    await own.watch([styles[name](short.slice(0, 11)), styles[name](short.slice(0, 10))]);
    expect(own.refusals()).toEqual(Array(2).fill(expect.stringMatching(/give --(date-order|time-marks|decimal)/)));
  });

  test('hours from 0 to 23 settle a file that begins at 1, and a daytime count needs nothing', async () => {
    const file = (some) =>
      csv('station,date,hour,volume', ...some.map(([id, time, volume]) => [id, time.slice(0, 10), hour(time), volume]));
    const [own, daytime] = [state(), state()];
    await own.ingest([file(long), file(short.slice(1))]);
    await daytime.ingest(file(short.slice(7)));
    expect([stored(own), stored(daytime)]).toEqual([all.slice(1), as(60, short.slice(7))]);
  });
});

describe("NYC's rows without minutes", () => {
  const file = (quarters, hasMinutes, { day = 4, times = 1 } = {}) =>
    csv(
      `RequestID,Yr,M,D,HH,${hasMinutes ? 'MM,' : ''}Vol,SegmentID,Direction`,
      ...Array.from({ length: 24 }, (_, hour) =>
        quarters.map((at) => [
          7,
          2024,
          3,
          day,
          hour,
          ...(hasMinutes ? [15 * at] : []),
          times * (100 + hour + 9 * at),
          42,
          'NB',
        ]),
      ).flat(),
    );

  test.each([
    [file([0, 1, 2, 3], false), /MM column/],
    [file([2], false), /another volume is stored for :00/],
    [file([0, 1, 2, 3], false, { day: 5 }), /which quarter/],
    [file([0], false, { day: 5, times: 4 }), /--interval 60/],
  ])('are refused where they may not be the count at :00 (%#)', async (trimmed, reason) => {
    const own = state();
    await own.ingest(file([0, 1, 2, 3], true));
    const before = stored(own, '42-NB');
    await own.ingest(trimmed);
    expect([stored(own, '42-NB'), own.refusals()]).toEqual([before, [expect.stringMatching(reason)]]);
  });

  test('may correct others of their kind', async () => {
    const own = state();
    await own.ingest([file([0], false), file([1], false)]);
    expect(stored(own, '42-NB')[0]).toBe('2024-03-04T00:00 15 109');
  });
});

describe('midnight', () => {
  const clock = (hour) => `${hour % 24}:00`;
  const hours = (from) => Array.from({ length: 24 }, (_, at) => from + at);

  test.each([
    ['columns', csv(['station', 'date', ...hours(12).map(clock)], ['A', '2024-03-04', ...hours(12)])],
    ['rows', csv('station,time,2024-03-04,2024-03-05', ...hours(12).map((hour) => ['A', clock(hour), hour, '']))],
  ])('%s from noon to noon reach into the next day', async (_, text) => {
    const own = state();
    await own.ingest(text);
    expect(stored(own)).toEqual(
      hours(12).map((hour) => `${formatTime(parseMoment('2024-03-04') + 60 * hour)} 60 ${hour}`),
    );
  });

  test('a 00:00 that follows its evening closes that day, however far down it first stands', async () => {
    const own = state();
    const ids = Array.from({ length: 30 }, (_, at) => `S${at}`);
    const rows = hours(1).flatMap((hour) => ids.map((id) => [id, '2024-03-04', clock(hour), hour]));
    await own.ingest(csv('station,date,end time,volume', ...rows));
    expect(stored(own, 'S7').slice(-1)).toEqual(['2024-03-04T23:00 60 24']);
  });
});
