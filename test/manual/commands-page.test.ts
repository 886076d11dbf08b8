import { expect, test } from 'vitest';
import { COMMON, flagOf, helpOf, INGESTING, isSetting, metaOf, RULE } from '../../src/app/options/options.js';
import { COMMANDS } from '../../src/cli/command-list.js';

const { verbose, ...general } = COMMON;

const usageOf = (name, { alias, placeholder }) =>
  [alias && `-${alias},`, `--${flagOf(name)}`, placeholder].filter(Boolean).join(' ');

function optionTable(options) {
  const rows = Object.entries(options).map(
    ([name, option]) =>
      `| \`${usageOf(name, metaOf(option)).replace('|', '\\|')}\` | ${helpOf(metaOf(option))} | ${isSetting(name, option) ? `\`${name}\`` : ''} |`,
  );
  return rows.length === 0 ? [] : ['| option | meaning | setting |', '|---|---|---|', ...rows, ''];
}

const commandSection = ({ name, words, summary, options, examples }) => [
  `## ${name}${words ? ` \`${words[0]}\`` : ''}`,
  '',
  `${summary}.`,
  '',
  ...optionTable(Object.fromEntries(Object.entries(options).filter(([name, option]) => INGESTING[name] !== option))),
  ...examples.flatMap(([example, effect]) => [`    # ${effect}`, `    atrwatch ${example}`]),
  '',
];

test('docs/commands.md says what the commands declare (to rewrite it: npx vitest run commands-page -u)', async () => {
  const page = [
    '# Commands',
    '',
    '<!-- Made by test/manual/commands-page.test.ts from the declarations in src/cli. -->',
    '',
    'An option with a name under "setting" can also come from [the environment or the config file](settings.md).',
    '',
    ...COMMANDS.flatMap(commandSection),
    '## Options of `watch`, `replay` and `ingest`',
    '',
    'Other commands that read or judge counts take those that bear on their work, as their `--help` shows.',
    '',
    ...optionTable(INGESTING),
    '## Options of every command',
    '',
    ...optionTable(general),
    '## Options of the commands that judge counts or show verdicts',
    '',
    ...optionTable({ ...RULE, verbose }),
  ];
  await expect(page.join('\n')).toMatchFileSnapshot('../../docs/commands.md');
});
