import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { checkPeriod } from '../../analytics/within.js';
import type { Mapping } from '../../formats/read-config.js';
import { likeliest } from '../../util/did-you-mean.js';
import { codeOf, messageOf, UsageError } from '../../util/errors.js';
import { isObject } from '../../util/guards.js';
import { quoted } from '../../util/text.js';
import { CONTEXT_HINTS } from './context-options.js';
import {
  DEFAULT_CONFIG,
  flagOf,
  type Given,
  HINTS,
  isSetting,
  type Option,
  type Options,
  SETTINGS,
  variableOf,
} from './options.js';
import { text as someText } from './values.js';

export const MAPPING: Options = {
  files: { kind: someText('PATTERN'), many: true, help: 'The files that it is for' },
  ...HINTS,
  ...CONTEXT_HINTS,
};

type Values = Record<string, unknown>;

function parsed(option: Option<unknown>, raw: unknown, source: string): unknown {
  const text = typeof raw === 'object' && !Array.isArray(raw) ? JSON.stringify(raw) : String(raw);
  const value = option.kind.parse(text);
  if (value === undefined) throw new UsageError(`${source} must be ${option.kind.expected}, not ${quoted(text)}`);
  return value;
}

function readJson(path: string, mustExist: boolean): unknown {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell saves text as UTF-16.
    const text = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes);
    return text.trim() === '' ? {} : JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError) throw new UsageError(`${path} is not valid JSON; mend it (${error.message})`);
    if (codeOf(error) !== 'ENOENT')
      throw new UsageError(`the config file ${path} cannot be read (${messageOf(error)})`);
    if (mustExist) throw new UsageError(`there is no config file ${path}; check the path`);
    return {};
  }
}

/** The values that a JSON object gives to some options. A key may be spelled as its flag is. */
export function valuesIn<Declared extends Options>(
  json: Values,
  options: Declared,
  source: string,
  what: string,
): Given<Declared> {
  const values: Values = {};
  for (const [key, raw] of Object.entries(json)) {
    if (raw === null || raw === undefined) continue;
    const [name, option] = Object.entries(options).find(([name]) => name === key || flagOf(name) === key) ?? [];
    if (!name || !option) {
      const meant = likeliest(key, Object.keys(options));
      const advice = meant ? `Did you mean ${meant}?` : `These are: ${Object.keys(options).join(', ')}`;
      throw new UsageError(`${source}: ${quoted(key)} is not ${what}. ${advice}`);
    }
    const one = (item: unknown) => parsed(option, item, `${source}: ${key}`);
    values[name] = option.many ? [raw].flat().map(one) : one(raw);
  }
  checkPeriod(values, '');
  return values as Given<Declared>;
}

function mappingsIn(json: unknown, path: string): Mapping[] {
  if (!isObject(json) || !Object.values(json).every(isObject))
    throw new UsageError(
      `${path}: mappings must be an object of objects, such as {"county": {"files": "county-*.csv", "interval": 15}}`,
    );
  return Object.entries(json).map(([name, own]) => {
    const { files = [], ...hints } = valuesIn(
      own as Values,
      MAPPING,
      `${path}: mapping ${quoted(name)}`,
      'part of a mapping',
    );
    return { name, files: files as string[], hints };
  });
}

function readConfig(named: string | undefined): { settings: Values; mappings: Mapping[]; alertRoutes: unknown } {
  const path = named ?? DEFAULT_CONFIG;
  const json = readJson(path, named !== undefined);
  if (!isObject(json)) throw new UsageError(`${path} must hold one JSON object, such as {"sigma": 2.5}`);
  const { $schema: _, mappings, alerts, ...rest } = json;
  const settings: Values = valuesIn(rest, SETTINGS, path, 'a setting');
  for (const name of ['state', 'creds', 'nkey', 'tlsca', 'tlscert', 'tlskey'])
    if (typeof settings[name] === 'string') settings[name] = resolve(dirname(path), settings[name]);
  if (Array.isArray(settings.detectorModules))
    settings.detectorModules = settings.detectorModules.map((module) => resolve(dirname(path), module));
  return { settings, mappings: mappingsIn(mappings ?? {}, path), alertRoutes: alerts ?? undefined };
}

/** A mapping beats the config file's general settings, and not the environment or a flag. */
function mappingsUnder(given: Values, settings: Values, mappings: readonly Mapping[]): Mapping[] {
  const hintsOf = (values: Values) =>
    Object.fromEntries(
      Object.entries(values).filter(([name, value]) => name in HINTS && !(name === 'station' && Array.isArray(value))),
    );
  const chosen = given.mapping === undefined ? mappings : mappings.filter(({ name }) => name === given.mapping);
  if (given.mapping !== undefined && chosen.length === 0)
    throw new UsageError(
      `the config file has no mapping ${quoted(String(given.mapping))}. It has: ${mappings.map(({ name }) => name).join(', ') || 'none'}`,
    );
  return chosen.map(({ name, files, hints }) => ({
    name,
    files: given.mapping === undefined ? files : ['*'],
    hints: { ...hintsOf(settings), ...hints, ...hintsOf(given) },
  }));
}

/** The value of each option that was given. A flag beats the environment, which beats the config file. */
export function resolveOptions(options: Options, flags: Values, env: NodeJS.ProcessEnv): Values {
  const values: Values = {};
  for (const [name, option] of Object.entries(options)) {
    const flag = flags[flagOf(name)];
    const variable = isSetting(name, option) || name === 'config' ? env[variableOf(name)] : undefined;
    if (flag !== undefined) {
      const all = [flag].flat().map((raw) => parsed(option, raw, `--${flagOf(name)}`));
      values[name] = option.many ? all : all.at(-1);
    } else if (variable) values[name] = parsed(option, variable, variableOf(name));
  }
  checkPeriod(values, '--');
  const { settings, mappings, alertRoutes } = readConfig(typeof values.config === 'string' ? values.config : undefined);
  return {
    ...Object.fromEntries(Object.entries(settings).filter(([name]) => options[name] && isSetting(name, options[name]))),
    ...values,
    mappings: mappingsUnder(values, settings, mappings),
    alertRoutes,
  };
}
