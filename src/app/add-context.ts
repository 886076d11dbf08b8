import { resolve } from 'node:path';
import type { ContextHints } from '../enrichment/hints.js';
import { InputError } from '../formats/errors.js';
import { InputFile, STANDARD_INPUT } from '../formats/input-file.js';
import type { ReadConfig } from '../formats/read-config.js';
import { detectAndPublish } from '../pipeline/detect.js';
import { contextHandler } from '../pipeline/enrichment/handler.js';
import { handle } from '../pipeline/handlers.js';
import type { Outcome } from '../pipeline/outcome.js';
import { recordOutcome } from '../pipeline/outcome.js';
import { BatchReader } from '../pipeline/read.js';
import type { WriteSession } from '../pipeline/session.js';

const NEITHER =
  'it holds neither weather nor road events. Weather needs a time and a temperature, rain or snow, which --time-column, ' +
  '--temperature-column, --rain-column and --snow-column can name. Head a list of events start,end,lat,lon,description';

/** Ingests files as weather or road events. Each replaces any earlier reading of its bytes. */
export async function addContext(
  session: WriteSession,
  paths: readonly string[],
  readConfig: ReadConfig & ContextHints,
): Promise<Outcome> {
  const reader = new BatchReader(session, readConfig);
  for (const given of paths) {
    const path = given === STANDARD_INPUT ? given : resolve(given);
    try {
      const entry = await InputFile.use(path, (file) => handle([contextHandler(true)], { session, file, readConfig }));
      if (entry === undefined) throw new InputError(NEITHER);
      reader.others.push(entry);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reader.refuse(path, error);
    }
  }
  await detectAndPublish(session);
  return recordOutcome(session.store, [], reader.others);
}
