import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countsIn } from '../../src/domain/day-counts.js';
import { InputError } from '../../src/formats/errors.js';
import { atr, stamps, wide } from '../support/files.js';
import { EFFORT } from '../support/outside.js';
import { parquet, workbook, zip } from '../support/packing.js';
import { read } from '../support/read.js';
import { scratch } from '../support/scratch.js';

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const epoch = (time) => Date.parse(`${time}Z`);
const twelve = (clock) => `${Number(clock.slice(0, 2)) % 12 || 12}${clock.slice(2)} ${clock < '12' ? 'AM' : 'PM'}`;

const DATES = [
  (y, m, d) => `${y}-${m}-${d}`,
  (y, m, d) => `${y}/${Number(m)}/${Number(d)}`,
  (y, m, d) => `${Number(m)}/${Number(d)}/${y}`,
  (y, m, d) => `${d}/${m}/${y}`,
  (y, m, d) => `${d}.${m}.${y.slice(2)}`,
  (y, m, d) => `${MONTHS[m - 1]} ${Number(d)}, ${y}`,
  (y, m, d) => `${d}-${MONTHS[m - 1]}-${y.slice(2)}`,
];
const CLOCKS = [(clock) => clock, (clock) => `${clock}:00`, twelve];
const WHOLE_TIMES = [
  (time) => `${time.replace(' ', 'T')}:00+02:00`,
  (time) => String(epoch(time) / 1000),
  (time) => String(epoch(time)),
  (time) => (epoch(time) / 86_400_000 + 25_569).toFixed(8),
  (time) => (time.endsWith('00:00') ? `${new Date(epoch(time) - 1).toISOString().slice(0, 10)} 24:00` : time),
];
const grouped = (mark) => (volume) => String(volume).replace(/\B(?=(\d{3})+$)/g, mark);
const NUMBERS = [
  String,
  grouped(','),
  grouped('.'),
  grouped(' '),
  (volume) => `${volume}.0`,
  (volume) => `${volume},0`,
];
const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(text, 'latin1'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
];
const PACKINGS = [(bytes) => bytes, gzipSync, (bytes) => zip({ 'counts.csv': bytes })];
const CASES = [(text) => text, (text) => text.toUpperCase(), (text) => ` ${text[0].toUpperCase()}${text.slice(1)} `];

const pick = (choices) => fc.constantFrom(...choices);
const dialects = fc.record({
  shape: pick(['long', 'long', 'counters', 'days']),
  format: pick(['text', 'text', 'text', 'text', 'xlsx', 'parquet', 'json', 'jsonl']),
  delimiter: pick([',', ';', '\t', '|']),
  ends: fc.array(pick(['\n', '\r\n', '\r']), { minLength: 1, maxLength: 2 }),
  encode: pick(ENCODINGS),
  pack: pick(PACKINGS),
  heading: pick(CASES),
  number: pick(NUMBERS),
  date: pick(DATES),
  clock: pick(CLOCKS),
  whole: fc.option(pick(WHOLE_TIMES), { freq: 2 }),
  isApart: fc.boolean(),
  missing: pick(['', 'NA', 'NaN', '-', 'null']),
  extras: fc.subarray([
    'sep',
    'title',
    'empty',
    'totals',
    'again',
    'trailing',
    'index',
    'quotes',
    'reverse',
    'speed',
    'backwards',
  ]),
});

const IDS = ['0970', 'Café Road 101'];
// The days run on past a 12th, and 1,330 stands beside a small number, so that no dialect is ambiguous.
const counts = fc.record({
  minutes: pick([60, 120, 180]),
  from: pick(['2024-01-12', '2023-12-30', '2024-02-28']),
  volumes: fc.array(fc.option(fc.integer({ min: 0, max: 3000 }), { freq: 9 }), { minLength: 144, maxLength: 144 }),
});

function tableOf({ minutes, from, volumes }, dialect) {
  const times = stamps((3 * 1440) / minutes, minutes, `${from}T00:00`);
  const volumeAt = (station, at) => (at < 2 ? [1330, 7][at] + 10 * station : volumes[station * 72 + at]);
  const cell = (station, at) =>
    volumeAt(station, at) === null ? dialect.missing : dialect.number(volumeAt(station, at));
  const date = (time) => dialect.date(...time.slice(0, 10).split('-'));
  const isApart = dialect.isApart && !dialect.whole;
  const when = (time) => {
    const parts = [date(time), dialect.clock(time.slice(11))];
    return isApart ? parts : [dialect.whole?.(time) ?? parts.join(' ')];
  };
  const timeHeadings = (isApart ? ['date', 'time'] : ['timestamp']).map(dialect.heading);
  const perDay = times.length / 3;
  const shapes = {
    long: () => [
      [dialect.heading('station id'), ...timeHeadings, dialect.heading('volume')],
      ...IDS.flatMap((id, station) => times.map((time, at) => [id, ...when(time), cell(station, at)])),
    ],
    counters: () => [[...timeHeadings, ...IDS], ...times.map((time, at) => [...when(time), cell(0, at), cell(1, at)])],
    days: () => [
      [
        ...['site', 'date'].map(dialect.heading),
        ...times.slice(0, perDay).map((time) => dialect.clock(time.slice(11))),
      ],
      ...IDS.flatMap((id, station) =>
        [0, 1, 2].map((day) => [
          id,
          date(times[day * perDay]),
          ...times.slice(0, perDay).map((_, at) => cell(station, day * perDay + at)),
        ]),
      ),
    ],
  };
  const expected = IDS.flatMap((id, station) =>
    times.flatMap((time, at) =>
      volumeAt(station, at) === null ? [] : `${id} ${time.replace(' ', 'T')} ${minutes} ${volumeAt(station, at)}`,
    ),
  );
  return { table: shapes[dialect.shape](), expected, cells: 2 * times.length };
}

async function written(table, dialect) {
  const { format, delimiter, ends, extras } = dialect;
  const has = (extra) => extras.includes(extra);
  let [header, ...rows] = table.map((row, at) => [
    ...row,
    ...(has('speed') ? [at === 0 ? 'Avg Speed' : String(40 + (at % 9))] : []),
  ]);
  if (has('backwards')) rows.reverse();
  if (has('reverse')) [header, ...rows] = [header, ...rows].map((row) => row.toReversed());
  const records = rows.map((row) =>
    JSON.stringify(Object.fromEntries(header.map((name, column) => [name, row[column]]))),
  );
  if (format === 'json') return dialect.encode(`[${records.join('\n,')}]`);
  if (format === 'jsonl') return dialect.encode(records.join('\n'));
  if (format === 'parquet') return parquet([header, ...rows]);

  if (has('index')) [header, ...rows] = [header, ...rows].map((row, at) => [at === 0 ? '' : String(at - 1), ...row]);
  if (has('again')) rows.splice(2, 0, header);
  if (has('empty'))
    rows.splice(
      1,
      0,
      [],
      header.map(() => ''),
    );
  if (has('totals')) rows.push(['Total', ...header.slice(1).map(() => '99')]);
  const all = [...(has('title') ? [['Counts, final'], ['Printed', '2024-06-01'], []] : []), header, ...rows];
  if (format === 'xlsx') return workbook({ Sheet1: all.map((row) => row.map((cell) => cell || null)) });
  const quote = (cell) => (has('quotes') || cell.includes(delimiter) ? `"${cell}"` : cell);
  const lines = all.map((row) => row.map(quote).join(delimiter) + (has('trailing') ? delimiter : ''));
  return dialect.encode(
    [...(has('sep') ? [`sep=${delimiter}`] : []), ...lines].map((line, at) => line + ends[at % ends.length]).join(''),
  );
}

test('the same counts, written in any dialect, read back equal', async () => {
  const folder = scratch();
  const property = fc.asyncProperty(counts, dialects, async (truth, dialect) => {
    const { table, expected, cells } = tableOf(truth, dialect);
    const file = await read(dialect.pack(await written(table, dialect)), { folder });
    expect(file).toMatchObject({ counts: expected, blank: cells - expected.length, rejects: [] });
  });
  await fc.assert(property, { seed: 3, numRuns: EFFORT * 130, endOnFailure: true });
});

const JUNK = [
  '',
  '"',
  '""',
  ',',
  ';',
  '\t',
  '\n',
  '\r',
  '\0',
  '-1',
  '1e99',
  '9'.repeat(30),
  'NaN',
  '31/02/2024',
  '\ufeff',
  'é',
  '{',
  '[',
  ']',
  '}',
  ':',
];
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), pick(JUNK)), { minLength: 1, maxLength: 4 });

/** Undefined if it is refused. Any other error is a crash. */
const outcomeOf = (bytes, folder) =>
  read(bytes, { folder }).catch((error) => (error instanceof InputError ? undefined : Promise.reject(error)));

test('damage anywhere in a file of any kind ends in counts or a refusal, and never a crash', async () => {
  const folder = scratch();
  const seen = { read: 0, refused: 0 };
  const property = fc.asyncProperty(counts, dialects, edits, async (truth, dialect, changes) => {
    let bytes = dialect.pack(await written(tableOf(truth, dialect).table, dialect));
    for (const [where, cut, junk] of changes) {
      const at = where % bytes.length;
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        Buffer.from(junk),
        bytes.subarray(at + (cut === 3 ? junk.length : cut)),
      ]);
    }
    seen[(await outcomeOf(bytes, folder)) ? 'read' : 'refused']++;
  });
  await fc.assert(property, { seed: 4, numRuns: EFFORT * 330, endOnFailure: true });
  expect(Math.min(seen.read, seen.refused)).toBeGreaterThan(30);
});

test('whatever stands in its cells, every volume cell of a file that is taken is accounted for', async () => {
  const folder = scratch();
  const rowsOf = (text) =>
    text
      .trimEnd()
      .split('\n')
      .map((line) => line.split(','));
  const times = stamps(30);
  const TABLES = [
    [1, rowsOf(atr(times.map((_, at) => ({ HH: at % 24 }))))],
    [24, rowsOf(wide([9, 10, 11, 12, 13, 13].map((day) => ({ date: `01/${day}/2012` }))))],
    [1, [['station', 'timestamp', 'volume'], ...times.map((time, at) => ['A', time, at])]],
    [2, [['time', '2024-01-08', '2024-01-09'], ...times.map((time, at) => [time.slice(11), at % 7, at % 5])]],
    [2, [['time', 'Elm St', 'Oak St'], ...times.map((time, at) => [time, at % 7, at % 5])]],
  ];
  let taken = 0;
  const property = fc.asyncProperty(pick(TABLES), edits, async ([perRow, [header, ...clean]], changes) => {
    const rows = clean.map((row) => [...row]);
    for (const [where, cut, junk] of changes) {
      const row = rows[where % rows.length];
      // A row that is cut at its first cell could become empty, and an empty row holds no cells.
      row.splice(1 + (where % (row.length - 1 || 1)), cut, ...(/[\r\n]/.test(junk) ? [`"${junk}"`] : [junk]));
    }
    const file = await outcomeOf([header, ...rows].join('\n'), folder);
    if (!file) return;
    const own = file.stations.map(({ days }) => days());
    const sum = (items, amount) => items.reduce((total, item) => total + amount(item), 0);
    const stored = sum(own, ({ days, repeated, corrections }) => sum(days, countsIn) + repeated + corrections.length);
    expect(stored + file.blank + sum(file.rejects, ({ counts }) => counts)).toBe(perRow * rows.length);
    taken++;
  });
  await fc.assert(property, { seed: 5, numRuns: EFFORT * 400, endOnFailure: true });
  expect(taken).toBeGreaterThan(300);
});
