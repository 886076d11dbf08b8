import { inspect } from '../../app/inspect.js';
import type { INSPECT_OPTIONS } from '../../app/options/counts.js';
import { readConfigIn } from '../../app/options/resolved.js';
import { openOrEmpty, withStore } from '../../app/state.js';
import { statOf } from '../../formats/find-files.js';
import { INSPECTED_FIELDS, inspectionObject, inspectionText } from '../../render/inspection.js';
import { UsageError } from '../../util/errors.js';
import type { Action } from '../command.js';
import { dataLines, objectText } from '../output/formats.js';
import { fail, logger, print, screen } from '../output/terminal.js';

export const run: Action<typeof INSPECT_OPTIONS> = ({ options, words: [path = ''] }) => {
  if (statOf(path)?.isDirectory()) throw new UsageError(`${path} is a folder; give inspect one file`);
  // The state is only asked for its settings and its stations' intervals. Dirty stations stay dirty.
  return withStore(options, openOrEmpty, async (store) => {
    const { format = 'table' } = options;
    const { byPoint, timezone } = { ...store.settings.get(), ...options };
    const inspection = await inspect(store, path, readConfigIn(options), { byPoint, timezone }, (share) =>
      logger.progress(`reading ${path}`, share),
    );
    if (format === 'table') await print(inspectionText(inspection, screen()));
    else if (format === 'csv') await print(dataLines(format, INSPECTED_FIELDS, inspection.stations));
    else await print([objectText(format, inspectionObject(inspection))]);
    if (inspection.refusal === undefined) return 0;
    fail(`${path}: ${inspection.refusal}`);
    return 1;
  });
};
