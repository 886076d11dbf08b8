import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { configSchema } from '../../app/options/config-schema.js';
import type { STATE_SETTINGS } from '../../app/options/options.js';
import { DEFAULT_CONFIG, DEFAULT_STATE, SETTINGS } from '../../app/options/options.js';
import { Failure, messageOf } from '../../util/errors.js';
import type { Action } from '../command.js';
import { print } from '../output/terminal.js';

const SCHEMA = 'atrwatch.schema.json';

function writeJson(path: string, json: object): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${JSON.stringify(json, null, 2)}\n`);
  } catch (error) {
    throw new Failure(`cannot write ${path}; give a folder that can be written (${messageOf(error)})`);
  }
}

export const run: Action<typeof STATE_SETTINGS> = async ({ options, words: [folder = '.'] }) => {
  const [config, schema] = [join(folder, DEFAULT_CONFIG), join(folder, SCHEMA)];
  writeJson(schema, configSchema());
  if (existsSync(config)) {
    await print([`${config} is there already, and is left as it is. Its schema, ${schema}, is up to date.`]);
    return 0;
  }
  // Paths in the file are relative to it.
  const relativeToConfig = (path: string) => relative(folder, resolve(path)).split(sep).join('/');
  const { state, detectorModules, ...given } = options;
  writeJson(config, {
    $schema: `./${SCHEMA}`,
    state: state === undefined ? DEFAULT_STATE : relativeToConfig(state),
    ...Object.fromEntries(Object.entries(given).filter(([name]) => name in SETTINGS)),
    ...(detectorModules && { detectorModules: detectorModules.map(relativeToConfig) }),
    mappings: {},
    alerts: {},
  });
  await print([`Wrote ${config}, and ${schema}, from which an editor explains and completes each setting.`]);
  return 0;
};
