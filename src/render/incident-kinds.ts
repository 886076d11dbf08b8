import { KINDS } from '../domain/incident.js';
import type { Store } from '../store/store.js';
import { UsageError } from '../util/errors.js';
import { quoted } from '../util/text.js';

/** The kinds that a filter names. A slip must not pass for a quiet road. */
export function kindsNamed(store: Store, names: readonly string[] | undefined): string[] | undefined {
  if (!names?.length) return undefined;
  const kinds = names.map((name) => name.toLowerCase());
  const builtIn: readonly string[] = [...KINDS, 'svm'];
  if (kinds.every((name) => builtIn.includes(name))) return kinds;
  const known = [...new Set([...builtIn, ...store.incidents.totals({ all: true }).map((row) => row.kind)])];
  const unknown = kinds.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`${quoted(unknown)} is no kind of incident. These are: ${known.join(', ')}`);
  return kinds;
}
