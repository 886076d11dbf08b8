import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { textOf } from '../../src/formats/tables/text.js';
import { read } from '../support/read.js';

const HEADER = 'station,timestamp,volume,minutes';
const ROWS = ['Café – 1,2024-01-08T08:00,10,15', '#4,2024-01-08T08:15,20,15'];
const CLEAN = [HEADER, ...ROWS, ''].join('\n');
const COUNTS = ['#4 2024-01-08T08:15 15 20', 'Café – 1 2024-01-08T08:00 15 10'];

test.each([
  ['semicolons and a sep= line', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['pipes', CLEAN.replaceAll(',', '|')],
  ['spaces after commas', CLEAN.replace(/[^,\n]+/g, ' "$&"')],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR alone', CLEAN.replaceAll('\n', '\r')],
  ['no last line end', CLEAN.trimEnd()],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16LE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN.replace('–', '\x96'), 'latin1')],
  ['decomposed accents', CLEAN.normalize('NFD')],
  ['titles above the header', `Counts, "draft\n\n,,\n${CLEAN}`],
  ['empty rows, comments and totals', [HEADER, '', ROWS[0], ',,,', '# note', ROWS[1], 'Total,,30,'].join('\n')],
  ['a total for each time', `${CLEAN}Total,2024-01-08T08:00,30,15\n`],
  ['a row of units', [HEADER, ',(local),-,(min)', ...ROWS].join('\n')],
  ['a Markdown fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
  ['two files joined', `${HEADER}\n${ROWS[0]}\n\ufeff${HEADER}\n${ROWS[1]}`],
  ['two gzip files joined', Buffer.concat([gzipSync(`${HEADER}\n${ROWS[0]}\n`), gzipSync(ROWS[1])])],
  ['trailing separators', CLEAN.replaceAll('15\n', '15,,\n')],
])('%s make no difference', async (_, content) => {
  expect(await read(content)).toMatchObject({ counts: COUNTS, rejects: [], warnings: [] });
});

test('a station called Total is one where there is no other to sum, and its bad rows are rejects', async () => {
  const file = await read(`${HEADER}\ntotal,2024-01-08T08:00,30,15\ntotal,2024-01-08T08:15,-2,15\n`);
  expect([file.counts.length, file.rejects.length]).toEqual([1, 1]);
});

test('a reject has its own line number, past titles, CRLF and quoted line breaks', async () => {
  const lines = [
    'Title',
    `${HEADER},name`,
    `${ROWS[0]},"two`,
    'lines"',
    '',
    'B,2024-01-08T08:00,-5,15,x',
    'C,2024-01-08',
  ];
  expect((await read(lines.join('\r\n'))).rejects).toEqual([
    { line: 6, counts: 1, reason: 'the volume -5 is negative', text: lines[5] },
    { line: 7, counts: 1, reason: "the row has only 2 of the header's 5 fields", text: lines[6] },
  ]);
});

/** More rows than the first bytes that are sampled. */
const ASCII_ROWS = Array.from({ length: 12_000 }, (_, at) => `s${at % 50},2024-01-08T08:00,1,15\n`).join('');

test.each([
  ['Müller', 'utf8', 'UTF-8'],
  ['Côte-des-Neiges', 'utf8', 'UTF-8'],
  ['Peña', 'latin1', 'Windows-1252'],
  ['SÃO JOÃO', 'latin1', 'Windows-1252'],
  ['café', 'latin1', 'Windows-1252'],
])('%s in %s is read early or late in a file, by either reader', async (name, bytes, encoding) => {
  for (const before of ['', ASCII_ROWS])
    for (const tuning of [undefined, null]) {
      const file = await read(Buffer.from(`${HEADER}\n${before}${name},2024-01-08T08:00,7,15`, bytes), { tuning });
      expect(file.counts).toContain(`${name} 2024-01-08T08:00 15 7`);
      expect(file.dialects[0].encoding).toBe(encoding);
    }
});

test.each([
  ['utf8', 'latin1'],
  ['latin1', 'utf8'],
])('a file that goes from %s to %s is refused, and never gives one station two names', async (first, then) => {
  const content = Buffer.concat([
    Buffer.from(`${HEADER}\nCafé,2024-01-08T08:00,7,15\n${ASCII_ROWS}`, first),
    Buffer.from('Café,2024-01-08T08:15,7,15\n', then),
  ]);
  for (const tuning of [undefined, null])
    await expect(read(content, { tuning })).rejects.toThrow(/line "Café,2024-01-08T08:15,7,15" is in another encoding/);
});

test('text comes out the same wherever its bytes are cut into chunks', async () => {
  const bytes = Buffer.from('aé–\r\nb\rc\n😀');
  for (let cut = 1; cut < bytes.length; cut++) {
    let text = '';
    for await (const part of textOf([bytes.subarray(0, cut), bytes.subarray(cut)])) text += part;
    expect(text).toBe('aé–\nb\nc\n😀');
  }
});

test.each([
  ['an empty file', '', /empty/],
  ['a file of blank lines', '\n \n', /empty/],
  ['a header alone', HEADER, /header but no counts/],
  ['unknown columns', 'colour,size\nred,3', /not recognised \(found "colour", "size"\).*station,timestamp,volume/],
  ['a missing column', 'Yr,M,D,HH,MM,SegmentID,Direction\n2024,1,1,0,0,1,NB', /lacks: Vol/],
  ['two volume columns', `${HEADER},Volume\n${ROWS[0]},3`, /two columns are headed "volume"/],
  ['a second header of another order', `${CLEAN}volume,timestamp,station,minutes\n`, /line 4 is a second header/],
  ['a quote never closed', `${HEADER}\n"${ROWS.join('\n')}`, /line 2 opens a quotation mark/],
  ['a quote closed a row later', `${HEADER}\n"${ROWS[0]}\n"B",2024-01-08T08:00,1,15`, /line 2 opens a quotation mark/],
  ['no readable row', `${HEADER}\nA,soon,1,15`, /none of its counts can be read \(line 2/],
  ['mostly bad rows', CLEAN + 'A,soon,1,15\n'.repeat(30), /30 of its 32 counts cannot be read \(line 4/],
  ['gzip cut short', gzipSync(CLEAN).subarray(0, -12), /stops short/],
  ['damaged gzip', Buffer.concat([gzipSync(CLEAN).subarray(0, -8), Buffer.alloc(8, 255)]), /damaged/],
  ['binary data', Buffer.from([1, 2, 3, 4, 0, 0, 200, 10, 0]), /not text/],
  ['UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le'), /UTF-16 needs a byte-order mark/],
  ['an endless line', `${CLEAN}${'x'.repeat(3_000_000)}`, /longer than 1 MB/],
])('%s is refused with its cause', async (_, content, reason) => {
  await expect(read(content)).rejects.toThrow(reason);
});
