import { parseArgs } from 'node:util';
import { COMMON, flagOf, type Options, RULE, STATION_WORDS } from '../app/options/options.js';
import { onOrOff } from '../app/options/values.js';
import { likeliest } from '../util/did-you-mean.js';
import { UsageError } from '../util/errors.js';
import { quoted } from '../util/text.js';
import { COMMANDS, FAMILIES } from './catalogue/catalogue.js';
import { type Command, optionsOf } from './catalogue/command.js';

/** What a command line asks for. */
type Parsed =
  | { readonly asks: 'version' }
  /** `about` is the name of a command or of a family, or empty for all. */
  | { readonly asks: 'help'; readonly about: string }
  | {
      readonly asks: 'work';
      readonly command: Command;
      /** Values stay text until their option's own kind reads them, so that an id such as 0970 keeps its zero. */
      readonly flags: Readonly<Record<string, readonly string[]>>;
      readonly words: readonly string[];
    };

/** Flags that other programs have, or other commands, and what to give here. */
const ELSEWHERE: Readonly<Record<string, string>> = {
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
};

/**
 * Node splits the line, since yargs takes as long to load and set up as all the rest of `tail` does to run. Node is not
 * asked to check it, since its messages give no advice.
 */
function split(args: readonly string[], declared: Options) {
  const options = Object.fromEntries(
    Object.entries(declared).map(([name, { kind, short }]) => [
      flagOf(name),
      { type: kind === onOrOff ? ('boolean' as const) : ('string' as const), ...(short && { short }) },
    ]),
  );
  const { tokens, positionals } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  return { given: tokens.filter((token) => token.kind === 'option'), positionals };
}

const mistake = (cause: string, about: string) =>
  new UsageError(`${cause} See: ${['atrwatch', about, '--help'].filter(Boolean).join(' ')}`);

function unknownCommand(word: string, family: string): UsageError {
  const names = COMMANDS.flatMap(({ name }) => {
    const [first, second] = name.split(' ');
    return (family === '' ? first : first === family && second) || [];
  });
  const meant = likeliest(word, names);
  const advice = meant ? ` Did you mean ${meant}?` : /[./\\]/.test(word) ? ' To judge a file, give it to replay.' : '';
  return mistake(`${quoted(word)} is not a command${family && ` of ${family}`}.${advice}`, family);
}

function unknownFlag(command: Command, name: string, written: string): UsageError {
  const flags = Object.keys(optionsOf(command)).map(flagOf);
  const usual = Object.hasOwn(ELSEWHERE, name) ? ELSEWHERE[name]! : '';
  const meant = flags.includes(usual.split(' ')[0]!) ? usual : likeliest(name, flags);
  return mistake(`${command.name} has no ${written}.${meant ? ` Did you mean --${meant}?` : ''}`, command.name);
}

function parseFor(command: Command, args: readonly string[]): Parsed {
  const declared = optionsOf(command);
  const byFlag = new Map(Object.entries(declared).map(([name, option]) => [flagOf(name), option]));
  const { given, positionals } = split(args, declared);
  const flags: Record<string, string[]> = {};
  for (const { name, rawName, value, inlineValue } of given) {
    const isOff = value === undefined && name.startsWith('no-') && byFlag.get(name.slice(3))?.kind === onOrOff;
    const flag = isOff ? name.slice(3) : name;
    const kind = byFlag.get(flag)?.kind;
    if (!kind) throw unknownFlag(command, name, rawName);
    // In `--out --all` a value was forgotten, and in `--place -33.9,151.2` it was not.
    if (kind !== onOrOff && (value === undefined || (!inlineValue && /^--?[a-z][\w-]*(=|$)/i.test(value))))
      throw mistake(`${rawName} needs a value, as in: ${rawName} ${kind.placeholder}.`, command.name);
    flags[flag] = [...(flags[flag] ?? []), value ?? String(!isOff)];
  }

  const words = positionals.slice(command.name.split(' ').length);
  if (command.words === STATION_WORDS) {
    if (words.length > 0) flags.station = [words.join(' '), ...(flags.station ?? [])];
    return { asks: 'work', command, flags, words: [] };
  }
  const [usage = '', meaning = ''] = command.words ?? [];
  if (usage.startsWith('<') && words.length === 0)
    throw mistake(
      `${command.name} needs ${usage}: ${meaning.replace(/^./, (first) => first.toLowerCase())}.`,
      command.name,
    );
  const extra = usage.includes('..') ? undefined : words[usage === '' ? 0 : 1];
  if (extra !== undefined)
    throw mistake(
      `${command.name} takes ${usage ? `one ${usage}` : 'only flags'}, so ${quoted(extra)} is too much.`,
      command.name,
    );
  return { asks: 'work', command, flags, words };
}

/** Only a command's own options tell its name from a flag's value, and such a value as `- a hole` from `-h`. */
function splitForCommand(args: readonly string[]) {
  for (const command of COMMANDS) {
    const name = command.name.split(' ');
    if (!name.every((word) => args.includes(word))) continue;
    const parts = split(args, optionsOf(command));
    if (name.every((word, at) => parts.positionals[at] === word)) return parts;
  }
  return split(args, { ...COMMON, ...RULE });
}

export function parseArguments(args: readonly string[]): Parsed {
  const { given, positionals } = splitForCommand(args);
  const has = (...names: string[]) => given.some(({ name }) => names.includes(name));
  if (has('version')) return { asks: 'version' };
  const wantsHelp = has('help', 'h') || positionals[0] === 'help';
  const [first, second] = positionals.slice(positionals[0] === 'help' ? 1 : 0);
  const family = first !== undefined && Object.hasOwn(FAMILIES, first) ? first : '';
  const word = family ? second : first;
  if (word === undefined) {
    if (given.length > 0 && !wantsHelp) throw mistake('name a command.', family);
    return { asks: 'help', about: family };
  }
  const command = COMMANDS.find(({ name }) => name === `${family} ${word}`.trim());
  if (!command) throw unknownCommand(word, family);
  return wantsHelp ? { asks: 'help', about: command.name } : parseFor(command, args);
}
