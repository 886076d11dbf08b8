import { resolve } from 'node:path';
import type { ContextHints } from '../../enrichment/hints.js';
import { InputFile, STANDARD_INPUT } from '../../formats/input-file.js';
import type { ReadConfig } from '../../formats/read-config.js';
import { InputError } from '../../formats/refusal.js';
import { finishBatch } from '../conclude.js';
import { handle } from '../handlers.js';
import type { Outcome } from '../outcome.js';
import { BatchReader } from '../read.js';
import type { WriteSession } from '../session.js';
import { contextFiles } from './handler.js';

const NEITHER =
  'it holds neither weather nor road events. Weather needs a time and a temperature, rain or snow, which --time-column, ' +
  '--temperature-column, --rain-column and --snow-column can name. Head a list of events start,end,lat,lon,description';

/** Takes files that are named as weather or road events. Each takes the place of any earlier reading of its bytes. */
export async function addContext(
  session: WriteSession,
  paths: readonly string[],
  readConfig: ReadConfig & ContextHints,
): Promise<Outcome> {
  const reader = new BatchReader(session, readConfig);
  for (const given of paths) {
    const path = given === STANDARD_INPUT ? given : resolve(given);
    try {
      const entry = await InputFile.use(path, (file) => handle([contextFiles(true)], { session, file, readConfig }));
      if (entry === undefined) throw new InputError(NEITHER);
      reader.others.push(entry);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reader.refuse(path, error);
    }
  }
  return finishBatch(session, [], reader.others);
}
