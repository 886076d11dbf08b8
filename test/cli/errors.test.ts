import { expect, test, vi } from 'vitest';
import { logger } from '../../src/cli/output/terminal.js';
import { workplace } from '../support/command.js';
import { history, plain } from '../support/files.js';

function withFiles() {
  const place = workplace();
  place.write('good.csv', plain(history()));
  place.write('empty.csv', '');
  place.write('other.csv', 'colour,size\nred,3\n');
  place.write('bad-row.csv', plain([...history(), ['A', '2023-01-23T08:00', -4]]));
  place.write('damaged/atrwatch.db', 'This is not a database, though it is long enough to be taken for one.'.repeat(9));
  return place;
}

test.each([
  [['replay', 'missing.csv'], 1, /missing\.csv: no such file/],
  [['ingest', 'empty.csv'], 1, /empty\.csv: the file is empty/],
  [['replay', 'other.csv'], 1, /other\.csv: its columns are not recognised.*"colour"/],
  [['replay', 'good.csv', '--station', 'nowhere'], 1, /no station matches "nowhere"/],
  [['report', 'nowhere'], 1, /no station matches "nowhere".*stations/],
  [['tail', '--station', 'nowhere'], 1, /no station matches "nowhere"/],
  [['watch', 'missing', '--once'], 1, /missing: no such folder/],
  [['report', '--state', 'damaged'], 1, /is damaged.*restore/],
  [['ingest', 'good.csv', '--state', 'good.csv'], 1, /a file is in the way/],
  [['report', '--out', 'missing/report.csv'], 1, /cannot write missing/],
  [['reprot'], 2, /Did you mean report/],
  [['incidents', 'akc', 'kqmz'], 2, /Did you mean ack/],
  [['incidents', 'nowhere'], 1, /no station matches "nowhere"/],
  [['report', '--slot', 'Mon 12:00'], 2, /--slot needs a station/],
  [['report', '--config', 'missing.json'], 2, /no config file missing\.json/],
  [['watch', 'good.csv'], 2, /is a file/],
])('%j exits with %i and says why', async (args, code, message) => {
  const result = await withFiles().run(...args);
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr).not.toMatch(/^\s+at |fault in atrwatch/m);
});

test('a message is the same in every locale', async () => {
  const { stderr } = await workplace().start(['tail', '--folow'], { LC_ALL: 'de_DE.UTF-8' }).ended;
  expect(stderr).toBe('error: tail has no --folow. Did you mean --follow? See: atrwatch tail --help\n');
});

test('a bad row is a warning, is kept with file, line and reason, and fails only under --strict', async () => {
  const { run, json, path } = withFiles();
  expect(await run('ingest', 'bad-row.csv')).toMatchObject({
    code: 0,
    stderr: 'warning: bad-row.csv, line 11: rejected: the volume -4 is negative\n',
  });
  expect(await json('files', '--rejects')).toMatchObject([
    { file: path('bad-row.csv'), line: 11, reason: 'the volume -4 is negative', text: 'A,2023-01-23T08:00,-4,15' },
  ]);
  expect((await run('ingest', 'bad-row.csv', '--strict')).code).toBe(1);
});

test('a refused file does not keep the others out, and files lists both', async () => {
  const { run, json } = withFiles();
  const { code, stdout } = await run('ingest', 'other.csv', 'good.csv', '--format', 'json');
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { files: 1, refused: 1, counts: 9 }]);
  expect(await json('files')).toMatchObject([
    { status: 'refused', reason: expect.stringContaining('not recognised'), counts: 0 },
    { status: 'accepted', layout: 'plain', counts: 9 },
  ]);
});

test('a note is not logged twice in a row', () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  for (const message of ['waiting', 'waiting', 'back', 'waiting']) logger.note(message);
  const logged = write.mock.calls.map(([text]) => text);
  write.mockRestore();
  expect(logged).toEqual(['note: waiting\n', 'note: back\n', 'note: waiting\n']);
});

test('where Node has no WebAssembly, the error says what it needs, and a later run loses nothing', async () => {
  const place = withFiles();
  const { code, stderr } = await place.start(['ingest', 'good.csv'], {}, ['--jitless']).ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/error: Node cannot run WebAssembly here .*SSE4\.1/)]);
  await place.json('ingest', 'good.csv');
  expect(await place.json('stations')).toMatchObject([{ station: 'A', counts: history().length }]);
});
