import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workplace } from '../support/command.js';
import { atr, history, plain } from '../support/files.js';

/** z is 1.5, 2.5 and 3.5. */
function withCounts() {
  const place = workplace();
  place.write(
    'counts.csv',
    plain([
      ...history(),
      ...[115, 125, 135].map((volume, week) => ['A', `2024-01-${10 + 5 + 7 * week}T08:00`, volume]),
    ]),
  );
  return place;
}

test('a setting is remembered, and a new value has the counts judged again', async () => {
  const { json, run, log } = withCounts();
  expect(await json('replay', 'counts.csv', '--sigma', '3')).toMatchObject({ anomalies: 1 });
  expect(await json('replay', 'counts.csv')).toMatchObject({ anomalies: 1 });
  const { stderr } = await run('doctor', '--sigma', '1');
  expect(stderr).toContain('--sigma changes from 3 to 1, so the stored counts are judged again');
  expect([(await json('report'))[0].anomalies, log().length]).toEqual([3, 3]);
  expect(await json('report', '--min-samples', '4')).toMatchObject([{ anomalies: 0, unscored: 3 }]);
});

test('a flag beats the environment, which beats the config file', async () => {
  const { start, write } = withCounts();
  write('atrwatch.config.json', '{"sigma": 1, "detectors": ["sigma"], "min-samples": 2}');
  const anomalies = async (flags, env?) =>
    JSON.parse((await start(['replay', 'counts.csv', '--format', 'json', ...flags], env).ended).stdout).anomalies;
  expect(await anomalies([])).toBe(3);
  expect(await anomalies([], { ATRWATCH_SIGMA: '2' })).toBe(2);
  expect(await anomalies(['--sigma', '3'], { ATRWATCH_SIGMA: '2' })).toBe(1);
});

test('the state is found by the environment, or beside the config file that names it', async () => {
  const { start, run, write, path } = withCounts();
  await start(['ingest', 'counts.csv'], { ATRWATCH_STATE: 'elsewhere' }).ended;
  await run('ingest', 'counts.csv', '--config', write('city/settings.json', '{"state": "kept"}'));
  expect(['elsewhere', 'city/kept', 'state'].map((folder) => existsSync(path(folder, 'atrwatch.db')))).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ['{"sigam": 3}', /"sigam" is not a setting. Did you mean sigma/],
  ['{"sigma": "wide"}', /sigma must be a number/],
  ['{"state": {}}', /state must be some text/],
  ['{"sigma": 3,}', /not valid JSON/],
])('the config %s is wrong usage', async (config, message) => {
  const { run, write } = workplace();
  write('atrwatch.config.json', config);
  expect(await run('report')).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});

test('--by-point is fixed once counts are stored, and --timezone is not', async () => {
  const { run, json, write } = workplace();
  write('nyc.csv', atr([{}]));
  await run('ingest', 'missing.csv', '--timezone', 'Europe/Paris');
  await json('ingest', 'nyc.csv', '--by-point');
  expect(await json('ingest', 'nyc.csv')).toMatchObject({ counts: 0, repeated: 1 });
  expect(await run('ingest', 'nyc.csv', '--no-by-point')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('stored with --by-point'),
  });
  expect(await run('ingest', 'nyc.csv', '--timezone', 'Europe/Paris')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('--timezone changes from unset to Europe/Paris'),
  });
});

test('help leads with the daily commands, and --version gives the version', async () => {
  const { run } = workplace();
  expect(await run()).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Every day:\n {2}watch .*\n {2}tail .*\n {2}report /),
  });
  expect((await run('--version')).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});
