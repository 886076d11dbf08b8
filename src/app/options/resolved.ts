import { resolve } from 'node:path';
import { DEFAULT_SETTINGS, type StateSettings } from '../../domain/verdict.js';
import { filesIn, statOf } from '../../formats/find-files.js';
import type { Mapping, ReadConfig } from '../../formats/read-config.js';
import { Failure } from '../../util/errors.js';
import {
  type COMMON,
  DEFAULT_STATE,
  type Given,
  HINTS,
  type INGESTING,
  type RULE,
  type STATE_SETTINGS,
} from './options.js';

/** What every command is given. */
export type Basics = Given<typeof COMMON & typeof RULE> & {
  readonly mappings?: readonly Mapping[];
  /** As the config file has them. Only a command that sends alerts pays for checking them. */
  readonly alertRoutes?: unknown;
};

export type StateOptions = Basics & Given<typeof STATE_SETTINGS>;

export const stateFolder = ({ state }: Basics): string => state ?? DEFAULT_STATE;

/** Where it is false, none of the alerts' code need be loaded. */
export const hasAlerts = ({ alerts, alertRoutes }: Basics & { readonly alerts?: boolean }): boolean =>
  alerts !== false && alertRoutes !== undefined;

export const settingsIn = ({ detectorModules, ...options }: StateOptions): Partial<StateSettings> => ({
  ...Object.fromEntries(Object.entries(options).filter(([name]) => name in DEFAULT_SETTINGS)),
  ...(detectorModules && { detectorModules: detectorModules.map((path) => resolve(path)) }),
});

export type IngestOptions = Basics & Omit<Given<typeof INGESTING>, 'station'>;

/** How the options say to read files. */
export function readConfigIn(options: Basics & { readonly station?: string | string[] }): ReadConfig {
  const hints = Object.fromEntries(Object.entries(options).filter(([name]) => name in HINTS));
  // For `replay`, `--station` is a list, and chooses stations.
  return {
    ...hints,
    station: typeof options.station === 'string' ? options.station : undefined,
    mappings: options.mappings,
  };
}

/** Files in the order given, and those of a folder in path order. */
export function namedFiles(paths: readonly string[], options: Basics): string[] {
  return paths.flatMap((path) => {
    if (!statOf(path)?.isDirectory()) return [path];
    const files = filesIn(path, stateFolder(options));
    if (files.length === 0) throw new Failure(`${path}: the folder holds no files; check the path`);
    return files;
  });
}
