import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import { codeOf } from '../util/errors.js';
import { byText } from '../util/text.js';

/** Hidden files, Office's lock files, downloads and copies under way, and what Windows leaves in folders. */
const NOT_INPUT = /^(\.|~\$|thumbs\.db$|desktop\.ini$)|(\.(part|partial|filepart|tmp|crdownload|swp)|~)$/i;

export const isNotInput = (name: string): boolean => NOT_INPUT.test(name);

/** Whether a path inside a folder of counts is skipped. The state folder may lie among them. */
export const isIgnored = (path: string, stateFolder: string): boolean =>
  isNotInput(basename(path)) || resolve(path) === resolve(stateFolder);

/** Follows links. Undefined for what is missing or out of reach: reading it will tell the user why. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** In milliseconds, or 0 for what is out of reach. Unlike the ctime, a move or a change of owner leaves it as it is. */
export const modifiedAt = (path: string): number => statOf(path)?.mtimeMs ?? 0;

/** The order in which files found together would have arrived: by modification time, then path. */
export const oldestFirst = (paths: Iterable<string>, timeOf = modifiedAt): string[] =>
  Array.from(paths, (path) => ({ path, time: timeOf(path) }))
    .sort((a, b) => a.time - b.time || byText(a.path, b.path))
    .map(({ path }) => path);

/** What a link leads to, unless that is in the state. Merely closing its database would drop the locks on it. */
function targetOf(link: string, state: string): Stats | undefined {
  try {
    return realpathSync(link).startsWith(state + sep) ? undefined : statSync(link);
  } catch {
    return undefined;
  }
}

/** With its subfolders, in path order. */
export function filesIn(folder: string, stateFolder: string): string[] {
  const state = statOf(stateFolder) ? realpathSync(stateFolder) : resolve(stateFolder);
  const visited = new Set([state]);
  const walk = (parent: string): string[] => {
    let entries: Dirent[];
    try {
      const real = realpathSync(parent);
      if (visited.has(real)) return [];
      visited.add(real);
      entries = readdirSync(parent, { withFileTypes: true });
    } catch (error) {
      return codeOf(error) === 'ENOENT' ? [] : [parent];
    }
    return entries.flatMap((entry) => {
      const path = join(parent, entry.name);
      if (isIgnored(path, stateFolder)) return [];
      const kind = entry.isSymbolicLink() ? targetOf(path, state) : entry;
      return kind?.isDirectory() ? walk(path) : kind?.isFile() ? [path] : [];
    });
  };
  return walk(folder).sort(byText);
}
