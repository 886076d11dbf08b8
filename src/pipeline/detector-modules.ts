import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { CustomDetector } from '../../detectors/custom-types.js';
import { KINDS } from '../domain/incident.js';
import { Failure, messageOf } from '../util/errors.js';

const ADVICE = 'Fix it, or remove it with: doctor --detector-modules none';

function loadModule(path: string): CustomDetector {
  if (!existsSync(path)) throw new Failure(`there is no detector module ${path}. ${ADVICE}`);
  let exported: { default?: unknown };
  try {
    exported = createRequire(import.meta.url)(path);
  } catch (error) {
    throw new Failure(`the detector module ${path} cannot be loaded (${messageOf(error)}). ${ADVICE}`);
  }
  const detector = (exported?.default ?? exported) as Partial<CustomDetector> | undefined;
  const { kind, cause = 'unclear', check } = detector ?? {};
  const fault =
    typeof check !== 'function'
      ? 'its default export must be an object with a kind and a check function'
      : typeof kind !== 'string' || !/^[a-z][a-z\d-]{0,23}$/.test(kind)
        ? 'its kind must be a short word in small letters'
        : [...KINDS, 'svm'].some((builtIn) => builtIn === kind)
          ? `its kind, ${kind}, is a built-in one`
          : !['road', 'counter', 'unclear'].includes(cause) && 'its cause must be road, counter or unclear';
  if (fault) throw new Failure(`the detector module ${path} cannot be used: ${fault}. ${ADVICE}`);
  return detector as CustomDetector;
}

const loaded = new Map<string, CustomDetector>();

/** The user's own detectors, from their absolute paths. */
export function loadDetectorModules(paths: readonly string[]): CustomDetector[] {
  const detectors = paths.map((path) => loaded.get(path) ?? loaded.set(path, loadModule(path)).get(path)!);
  const duplicate = detectors.find(({ kind }, at) => detectors.findIndex((other) => other.kind === kind) < at);
  if (duplicate) throw new Failure(`two detector modules have the kind ${duplicate.kind}; rename one`);
  return detectors;
}
