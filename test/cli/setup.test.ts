import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { BIN, workplace } from '../support/command.js';
import { history, plain } from '../support/files.js';

test('init writes a config that commands obey, and never overwrites one', async () => {
  const { run, write, path, json } = workplace();
  await run('init', 'city', '--sigma', '3', '--holidays', 'us', '--detectors', 'dead');
  const written = readFileSync(path('city/atrwatch.config.json'), 'utf8');
  expect(await run('init', 'city', '--sigma', '4')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('left as it is'),
  });
  expect(readFileSync(path('city/atrwatch.config.json'), 'utf8')).toBe(written);
  await json('ingest', write('a.csv', plain(history())), '--config', 'city/atrwatch.config.json');
  expect(await json('report', 'A', '--state', 'city/state')).toMatchObject({ sigma: 3 });
});

test('the schema takes what init writes and what the manual shows, and no mistake', async () => {
  const { run, path } = workplace();
  await run('init', '--sensitivity', 'high', '--by-point', '--holiday-dates', '12-26');
  const [config, schema] = ['config', 'schema'].map((name) =>
    JSON.parse(readFileSync(path(`atrwatch.${name}.json`), 'utf8')),
  );
  const isValid = (more) => z.fromJSONSchema(schema).safeParse({ ...config, ...more }).success;
  const good = [
    { mappings: { county: { files: 'county-*.csv', interval: 15, timeColumn: ['Date', 3] } }, resample: 'off' },
    { alerts: { ops: { type: 'email', from: 'a@example.org', to: 'b@example.org', severity: 'high' } } },
  ];
  expect(good.map(isValid)).toEqual([true, true]);
  expect(
    [{ sigmas: 2 }, { byPoint: 7 }, { decimal: 'dot' }, { alerts: { ops: { type: 'fax' } } }].map(isValid),
  ).not.toContain(true);
});

test.skipIf(process.platform === 'win32')("bash completes commands, actions, flags and a flag's choices", async () => {
  const { stdout } = await workplace().run('completion', 'bash');
  const offered = (...words) =>
    execFileSync('bash', ['-s', ...words], {
      input: `atrwatch() { SHELL=zsh '${process.execPath}' '${BIN}' "$@"; }
${stdout}COMP_WORDS=(atrwatch "$@"); COMP_CWORD=$#; _atrwatch_yargs_completions; echo "\${COMPREPLY[*]}"`,
      encoding: 'utf8',
    }).trim();
  expect([
    offered('rep'),
    offered('incidents', 'di'),
    offered('context', 'fe'),
    offered('tail', '-f', '--inc'),
    offered('report', 'x', '--format', 'js'),
    offered('replay', ''),
  ]).toEqual(['report replay', 'dismiss', 'fetch', '--incidents', 'json jsonl', '']);
});
