import { expect, test } from 'vitest';
import { resolveOptions } from '../../src/app/options/config.js';
import { optionsOf } from '../../src/cli/command.js';
import { parseArguments } from '../../src/cli/command-line.js';
import { COMMANDS } from '../../src/cli/command-list.js';
import { helpText } from '../../src/cli/help.js';
import { progressLine, UNSTYLED } from '../../src/cli/output/terminal.js';

function meaningOf(line, env = {}) {
  const { command, flags, words } = parseArguments(line.split(' '));
  const { mappings: _, ...options } = resolveOptions(optionsOf(command), flags, env);
  return [command.name, words, options];
}

test.each([
  ['tail -fn 5 --station=a --station b', 'tail', [], { follow: true, lines: 5, station: ['a', 'b'] }],
  ['tail amsterdam 073 -n5 nb --station b', 'tail', [], { lines: 5, station: ['amsterdam 073 nb', 'b'] }],
  ['ingest - --station 007 -- --odd.csv', 'ingest', ['-', '--odd.csv'], { station: '007' }],
  ['--state report --sigma 3 report --top 1 --top 2', 'report', [], { state: 'report', sigma: 3, top: 2 }],
  ['ingest help --no-strict --by-point=false', 'ingest', ['help'], { strict: false, byPoint: false }],
  ['--timezone UTC ingest tail', 'ingest', ['tail'], { timezone: 'UTC' }],
  ['cluster --cluster work status', 'cluster status', [], { cluster: 'work' }],
  ['-n 3 tail', 'tail', [], { lines: 3 }],
  ['-f --all tail 1e3', 'tail', [], { follow: true, all: true, station: ['1e3'] }],
  ['cluster --dead status', 'cluster status', [], { dead: true }],
  ['replay --station 007 1e3 0x10 -5 a.b', 'replay', ['1e3', '0x10', '-5', 'a.b'], { station: ['007'] }],
  ['model predict m - -- --all 010', 'model predict', ['m', '-', '--all', '010'], {}],
  ['ingest a --strict=yes --by-point=0 --format CSV', 'ingest', ['a'], { strict: true, byPoint: false, format: 'csv' }],
  ['ingest a --strict=no --strict --missing-value 099', 'ingest', ['a'], { strict: true, missingValue: ['099'] }],
  ['incidents note kq needs help', 'incidents', ['note', 'kq', 'needs', 'help'], {}],
  ['incidents note kq --note="a"', 'incidents', ['note', 'kq'], { note: '"a"' }],
  ['-- tail --all -- --all=x', 'tail', [], { all: true, station: ['--all=x'] }],
  ['export --out -', 'export', [], { out: '-' }],
  ['incidents note kq --note=--odd', 'incidents', ['note', 'kq'], { note: '--odd' }],
])('the meaning of: %s', (line, ...meaning) => {
  expect(meaningOf(line)).toEqual(meaning);
});

test.each([
  ['reprot', '"reprot" is not a command. Did you mean report? See: atrwatch --help'],
  ['model trian', 'Did you mean train? See: atrwatch model --help'],
  ['constructor', '"constructor" is not a command. See'],
  ['--state city', 'name a command'],
  ['counts.csv', 'give it to replay'],
  ['replay', 'replay needs <paths..>: files of counts'],
  ['watch a b', 'watch takes one <folder>, so "b" is too much'],
  ['files all', 'files takes only flags'],
  ['replay a --tpo 5', 'replay has no --tpo. Did you mean --top? See: atrwatch replay --help'],
  ['report --from 2019', 'Did you mean --since?'],
  ['replay a --since 2019', 'Did you mean --from?'],
  ['tail --json', 'Did you mean --format json?'],
  ['tail --colour', 'tail has no --colour. See'],
  ['tail --station.id 3', 'tail has no --station.id'],
  ['tail --constructor', 'tail has no --constructor'],
  ['tail --minSamples 3', 'Did you mean --min-samples?'],
  ['replay --stritc a.csv', 'Did you mean --strict?'],
  ['stations --follow', 'stations has no --follow'],
  ['model train a b --tune --dead', 'model train has no --dead'],
  ['model train a b --out', '--out needs a value'],
  ['model train a b --learner boosting --learner magic', 'not "magic"'],
  ['tail --no-since', 'tail has no --no-since'],
  ['backup a.db --sigma 3', 'backup has no --sigma'],
  ['tail -n', '-n needs a value, as in: -n N'],
  ['report --out --all', '--out needs a value'],
  ['--sigma 3 backup a.db', 'backup has no --sigma'],
  ['tail --all=maybe', '--all must be true or false'],
  ['tail --format xml', '--format must be one of table, csv, json, jsonl'],
  ['replay a --from 2023-02-30', '--from must be a date'],
  ['replay a --sigma 0', '--sigma must be a number above 0'],
  ['replay a --min-samples 1', '2 or more'],
  ['replay a --interval 7', 'divides a day'],
  ['replay a --detectors magic', 'from: sigma'],
  ['replay a --timezone Mars/Olympus', 'must be a time zone'],
  ...['tail', 'report', 'incidents', 'export'].map((name) => [`${name} --since 2020 --until 2020`, 'must be later']),
])('%s is refused with: %s', (line, message) => {
  expect(() => meaningOf(line)).toThrow(message);
});

test('a value may begin with a minus sign', () => {
  expect(meaningOf('context add a.csv --place -33.9,151.2')[2]).toEqual({ place: { lat: -33.9, lon: 151.2 } });
});

test.each(['- crew on their way', '-5 degrees, with ice', '-> the log', '-see the log'])(
  'the note "%s" is no flag',
  (note) => {
    expect(parseArguments(['incidents', 'note', 'kq', '--note', note])).toMatchObject({ flags: { note: [note] } });
  },
);

test("a setting does not reach another command's option of the same name", () => {
  const env = { ATRWATCH_SERVER: 'nats://127.0.0.1:4222' };
  expect(meaningOf('cluster status', env)[2]).toEqual({ server: [env.ATRWATCH_SERVER] });
  expect(meaningOf('context fetch', env)[2]).toEqual({});
});

test.each([
  [[], ''],
  [['help', 'report'], 'report'],
  [['watch', '--nothing', '-h'], 'watch'],
  [['model'], 'model'],
  [['model', 'train', '--help'], 'model train'],
])('%j asks for help on "%s"', (args, topic) => {
  expect(parseArguments(args)).toEqual({ type: 'help', topic });
});

test("each command's help has examples and all its flags, and but for the examples fits 80 columns", async () => {
  for (const command of COMMANDS) {
    const lines = await helpText(command.name, UNSTYLED);
    expect(lines.join('\n')).toMatch(new RegExp(`Examples:\n  # .*\n  atrwatch ${command.name}`));
    expect(lines.filter((line) => /^ {2,6}-/.test(line))).toHaveLength(Object.keys(optionsOf(command)).length);
    expect(lines.join()).not.toContain('undefined');
    expect(lines.filter((line) => line.length > 80 && !/^ {2}(#|atrwatch)/.test(line))).toEqual([]);
  }
});

test('the progress line has a bar, the rate and the time left, and fits its width', () => {
  const pace = { share: 0.25, sharePerSecond: 0.1, bytes: 3e9 };
  expect(progressLine('reading a.csv', pace, 79)).toBe('█████░░░░░░░░░░░░░░░  25%  300 MB/s  8 s left  reading a.csv');
  expect(progressLine('reading a.csv', pace, 30)).toHaveLength(30);
  expect(progressLine('judging', { share: 0, sharePerSecond: Number.NaN }, 79)).toBe(
    '░░░░░░░░░░░░░░░░░░░░   0%  judging',
  );
});
