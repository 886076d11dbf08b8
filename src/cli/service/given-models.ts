import { loadModels } from '../../app/models.js';
import { contextHandler } from '../../pipeline/enrichment/handler.js';
import { recordsHandler } from '../../pipeline/record-files.js';
import { servedModel } from '../../web/scoring/served-model.js';

export type GivenModels = Awaited<ReturnType<typeof givenModels>>;

/** Reads the files of `--model` once, so that the watcher and the server have the same models for as long as they run. */
export async function givenModels(paths: readonly string[]) {
  const models = await loadModels(paths);
  return {
    handlers: [recordsHandler([...models.values()]), contextHandler()],
    served: () => [...models].map(([name, model]) => servedModel(name, model)),
  };
}
