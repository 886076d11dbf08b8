import { resolve } from 'node:path';
import type { ContextHints } from '../../enrichment/hints.js';
import { InputFile, STANDARD_INPUT } from '../../formats/input-file.js';
import type { Guidance } from '../../formats/read-config.js';
import { Refusal } from '../../formats/refusal.js';
import { conclude } from '../conclude.js';
import { handle } from '../handlers.js';
import type { Outcome } from '../outcome.js';
import { BatchReader } from '../read.js';
import type { Run } from '../session.js';
import { contextFiles } from './handler.js';

const NEITHER =
  'it holds neither weather nor road events. Weather needs a time and a temperature, rain or snow, which --time-column, ' +
  '--temperature-column, --rain-column and --snow-column can name. Head a list of events start,end,lat,lon,description';

/** Takes files that are named as weather or road events. Each takes the place of any earlier reading of its bytes. */
export async function addContext(
  run: Run,
  paths: readonly string[],
  guidance: Guidance & ContextHints,
): Promise<Outcome> {
  const reader = new BatchReader(run, guidance);
  for (const given of paths) {
    const path = given === STANDARD_INPUT ? given : resolve(given);
    try {
      const entry = await InputFile.use(path, (file) => handle([contextFiles(true)], { run, file, guidance }));
      if (entry === undefined) throw new Refusal(NEITHER);
      reader.others.push(entry);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      reader.refuse(path, error);
    }
  }
  return conclude(run, [], reader.others);
}
