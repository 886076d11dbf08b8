import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../util/files.js';
import type { Action } from '../command.js';
import { colours, note, print, shellWord, shownPath } from '../output/terminal.js';
import { commandLine, DEMO_STATE } from '../state.js';
import { run as replay } from './replay.js';

const SAMPLE = join(PACKAGE_ROOT, 'fixtures', 'sample');

export const run: Action<Record<never, never>> = async (invocation) => {
  const options = { ...invocation.options, state: invocation.options.state ?? DEMO_STATE };
  note('Five made-up stations with generated counts: 2024 is judged against 2022-2023.\n');
  const code = await replay({ ...invocation, options, words: [join(SAMPLE, 'counts.csv.gz')] });
  if (code !== 0 || (options.format ?? 'table') !== 'table') return code;

  const next = [
    ['The latest anomalies', 'tail'],
    ['Closures, surges and counter faults', 'incidents'],
    ['One station, and what one of its slots is judged against', 'report', 'example', 'nb', '--slot', 'Tue 08:00'],
    ['Watch a folder', 'watch', 'inbox'],
  ];
  const drop = shellWord(shownPath(join(SAMPLE, 'drop', '2024-04-16-closure.csv')));
  await print([
    '',
    colours.bold('What to try next'),
    ...next.flatMap(([purpose, ...words]) => [colours.dim(`  # ${purpose}`), `  ${commandLine(options, ...words)}`]),
    colours.dim('  # In another terminal, drop a day with a closure and follow the log'),
    `  ${process.platform === 'win32' ? 'copy' : 'cp'} ${drop} inbox`,
    `  ${commandLine(options, 'tail', '-f')}`,
    colours.dim('  # Your own counts'),
    `  ${commandLine({}, 'replay', 'FILE')}`,
  ]);
  return 0;
};
