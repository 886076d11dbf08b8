import yargs, { type Argv, type Options as YargsOption } from 'yargs';
import type { z } from 'zod';
import { flagOf, metaOf } from '../app/options/options.js';
import { likeliest } from '../util/did-you-mean.js';
import { UsageError } from '../util/errors.js';
import { quoted } from '../util/text.js';
import { type Command, optionsOf, STATION_WORDS } from './command.js';
import { COMMANDS, commandNamed } from './command-list.js';

type Request =
  | { readonly type: 'version' }
  /** `topic` is the name of a command or of a group, or empty for all. */
  | { readonly type: 'help'; readonly topic: string }
  | {
      readonly type: 'run';
      readonly command: Command;
      readonly flags: Readonly<Record<string, readonly unknown[]>>;
      readonly words: readonly string[];
    };

/** Values stay as typed until their schemas read them, so that 007 and 1e3 are ids, and -33.9,151.2 is a place. */
const PARSER = {
  'camel-case-expansion': false,
  'dot-notation': false,
  'nargs-eats-options': true,
  'parse-numbers': false,
  'parse-positional-numbers': false,
};

/** Flags that other programs or other commands have, and what to suggest for them. */
const SYNONYMS = new Map(
  Object.entries({
    from: 'since',
    start: 'since',
    to: 'until',
    end: 'until',
    since: 'from',
    limit: 'lines',
    top: 'lines',
    lines: 'top',
    n: 'top',
    o: 'out',
    output: 'out',
    json: 'format json',
    csv: 'format csv',
  }),
);

const flagsOf = (command: Command) =>
  new Map(Object.entries(optionsOf(command)).map(([name, option]) => [flagOf(name), metaOf(option)]));

/** The words that can follow a group's name, or with no group those that can come first. */
function namesIn(group: string): string[] {
  const prefix = group && `${group} `;
  const members = COMMANDS.filter(({ name }) => name.startsWith(prefix));
  return [...new Set(members.map(({ name }) => name.slice(prefix.length).split(' ')[0]!))];
}

/** Until it has found the command, yargs must know which flags take no value: in `-f tail`, tail is none. */
const SWITCHES = [
  ...new Set(
    COMMANDS.flatMap((command) => [...flagsOf(command)]).flatMap(([flag, { placeholder, alias }]) =>
      placeholder ? [] : [flag, alias ?? flag],
    ),
  ),
];

/** Choices are only for completion, since yargs would refuse `CSV` where the schema does not. */
const yargsOption = ({ placeholder, alias, choices }: z.GlobalMeta, isCompleting: boolean): YargsOption => ({
  ...(placeholder ? { type: 'string', nargs: 1 } : { type: 'boolean' }),
  ...(alias && { alias }),
  ...(isCompleting && choices && { choices }),
});

/** `onEnter` gets the name of each group and command that yargs finds. */
function parserFor(args: readonly string[], isCompleting: boolean, onEnter: (name: string) => void): Argv {
  function declare(parser: Argv, name: string): Argv {
    onEnter(name);
    const command = commandNamed(name);
    if (command) {
      for (const [flag, meta] of flagsOf(command)) parser.option(flag, yargsOption(meta, isCompleting));
      return parser.strictOptions();
    }
    for (const word of namesIn(name)) parser.command(word, '', (inner) => declare(inner, `${name} ${word}`.trim()));
    if (!isCompleting) for (const flag of SWITCHES) parser.option(flag, { type: 'boolean', global: false });
    return parser;
  }
  // With yargs' own --help, a last word "help", in a note or a station's name, would ask for help too.
  const parser = yargs(args).locale('en').parserConfiguration(PARSER).wrap(null).help(false).version(false);
  return declare(parser.options({ help: { type: 'boolean', alias: 'h' }, version: { type: 'boolean' } }), '');
}

const usageError = (cause: string, topic: string) =>
  new UsageError(`${cause} See: ${['atrwatch', topic, '--help'].filter(Boolean).join(' ')}`);

function unknownCommand(word: string, group: string): UsageError {
  const suggestion = likeliest(word, namesIn(group));
  const advice = suggestion
    ? ` Did you mean ${suggestion}?`
    : /[./\\]/.test(word)
      ? ' To judge a file, give it to replay.'
      : '';
  return usageError(`${quoted(word)} is not a command${group && ` of ${group}`}.${advice}`, group);
}

const dashed = (flag: string) => (flag.length === 1 ? `-${flag}` : `--${flag}`);

function unknownFlag(command: Command, flag: string): UsageError {
  const flags = [...flagsOf(command).keys()];
  const synonym = SYNONYMS.get(flag) ?? '';
  const suggestion = flags.includes(synonym.split(' ')[0]!) ? synonym : likeliest(flag, flags);
  const advice = suggestion ? ` Did you mean --${suggestion}?` : '';
  return usageError(`${command.name} has no ${dashed(flag)}.${advice}`, command.name);
}

function missingValue(command: Command, flag: string): UsageError {
  const [, meta] = [...flagsOf(command)].find(([name, { alias }]) => name === flag || alias === flag)!;
  return usageError(`${dashed(flag)} needs a value, as in: ${dashed(flag)} ${meta.placeholder}.`, command.name);
}

/** Adds advice to yargs' message. */
function parseError(command: Command, message: string): UsageError {
  const [, cause, flag = ''] = /^(Unknown|Not enough) arguments?[^:]*: ([^,]*)/.exec(message) ?? [];
  if (!cause) return usageError(`${message}.`, command.name);
  return cause === 'Unknown' ? unknownFlag(command, flag) : missingValue(command, flag);
}

/** The values of each flag that was given, without the readings of yargs that would hide a mistake. */
function flagValues(command: Command, argv: Record<string, unknown>, args: readonly string[]) {
  const flags: Record<string, unknown[]> = {};
  for (const [flag, { placeholder }] of flagsOf(command)) {
    if (argv[flag] === undefined) continue;
    const values = [argv[flag]].flat();
    if (placeholder && values.includes(false)) throw unknownFlag(command, `no-${flag}`);
    // In `--out --all` a value was forgotten.
    if (values.some((value) => args.some((arg) => arg === value && /^--?[a-z][\w-]*(=|$)/i.test(arg))))
      throw missingValue(command, flag);
    // To yargs, `--all=yes` and `--all=maybe` are both false.
    const last = args.findLast((arg) => [`--${flag}`, `--no-${flag}`].includes(arg.split('=')[0]!));
    flags[flag] = !placeholder && last?.includes('=') ? [last.slice(`--${flag}=`.length)] : values;
  }
  return flags;
}

/** Words are not declared to yargs as positionals, since it would drop `-` and those after `--`. */
function checkWords({ name, words: [usage, help] = ['', ''] }: Command, words: readonly string[]): void {
  if (usage.startsWith('<') && words.length === 0)
    throw usageError(`${name} needs ${usage}: ${help.replace(/^./, (first) => first.toLowerCase())}.`, name);
  const extra = usage.includes('..') ? undefined : words[usage === '' ? 0 : 1];
  if (extra !== undefined)
    throw usageError(`${name} takes ${usage ? `one ${usage}` : 'only flags'}, so ${quoted(extra)} is too much.`, name);
}

export function parseArguments(args: readonly string[]): Request {
  // As in `npx atrwatch -- tail`.
  if (args[0] === '--') return parseArguments(args.slice(1));
  let topic = '';
  const parser = parserFor(args, false, (name) => {
    topic = name;
  });
  const argv = parser
    .fail((message) => {
      const { help, version }: Record<string, unknown> = parser.parsed ? parser.parsed.argv : {};
      if (!help && !version) throw parseError(commandNamed(topic)!, message);
    })
    .parseSync();
  if (argv.version) return { type: 'version' };

  const words = argv._.slice(topic ? topic.split(' ').length : 0).map(String);
  const command = commandNamed(topic);
  if (!command) {
    if (words[0] === 'help') return parseArguments(['--help', ...topic.split(' ').filter(Boolean), ...words.slice(1)]);
    if (words[0] !== undefined) throw unknownCommand(words[0], topic);
    if (!argv.help && args.length > argv._.length) throw usageError('name a command.', topic);
  }
  if (!command || argv.help) return { type: 'help', topic };

  const flags = flagValues(command, argv, args.includes('--') ? args.slice(0, args.indexOf('--')) : args);
  if (command.words !== STATION_WORDS) {
    checkWords(command, words);
    return { type: 'run', command, flags, words };
  }
  if (words.length > 0) flags.station = [words.join(' '), ...(flags.station ?? [])];
  return { type: 'run', command, flags, words: [] };
}

/** Answers the script that `completion` prints, which gives `--get-yargs-completions atrwatch` and the words so far. */
export function completions(args: readonly string[]): string[] {
  // yargs words its answer for $SHELL, which need not be the shell that asks. Bare words suit both.
  Object.assign(process.env, { SHELL: 'bash', ZSH_NAME: '' });
  const words = [...(commandNamed(args.slice(2, -1).join(' '))?.actions ?? [])];
  parserFor(args, true, () => {}).parseSync(args, {}, (_error, _argv, output) => {
    words.push(...output.split('\n'));
  });
  // Flags wait for a dash, so that the shell offers files. yargs also offers -h as --h.
  return words.filter((word) => (args.at(-1)?.startsWith('-') ? /^(-\w$|--(?!(no-)?h$))/ : /^\w/).test(word));
}
