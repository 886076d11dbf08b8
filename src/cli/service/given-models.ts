import { loadModels } from '../../app/models.js';
import { contextHandler } from '../../pipeline/enrichment/handler.js';
import type { FileHandler } from '../../pipeline/handlers.js';
import { recordsHandler } from '../../pipeline/record-files.js';
import { servedModel } from '../../web/scoring/served-model.js';
import type { ServedModel } from '../../web/settings.js';

export interface GivenModels {
  /** One for the models' records, and one for weather and road events. */
  readonly handlers: readonly FileHandler[];
  served(): ServedModel[];
}

/** Reads the files of `--model` once, so that the watcher and the server have the same models for as long as they run. */
export async function givenModels(paths: readonly string[]): Promise<GivenModels> {
  const models = await loadModels(paths);
  return {
    handlers: [recordsHandler([...models.values()]), contextHandler()],
    served: () => [...models].map(([name, model]) => servedModel(name, model)),
  };
}
