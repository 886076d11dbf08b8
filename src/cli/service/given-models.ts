import { parse } from 'node:path';
import { MissingColumns } from '../../formats/records/header.js';
import { type LoadedModel, loadModel } from '../../ml/file/model-file.js';
import { contextFiles } from '../../pipeline/enrichment/handler.js';
import type { FileHandler, Handled } from '../../pipeline/handlers.js';
import { eventFiles, NOTHING_SCORED } from '../../pipeline/record-files.js';
import { UsageError } from '../../util/errors.js';
import { servedModel } from '../../web/scoring/served-model.js';
import type { ServedModel } from '../../web/settings.js';

export interface GivenModels {
  /** The watcher's usual ones, and one for the models. */
  readonly handlers: readonly FileHandler[];
  served(): ServedModel[];
}

/** A file's predictions are one model's: the first that finds all its columns. Else the nearest miss is told. */
function firstThatFits(handlers: readonly FileHandler[]): FileHandler {
  return {
    claims: (headings) => handlers.some((handler) => handler.claims(headings)),
    async claimsFile(file) {
      for (const handler of handlers) if (await handler.claimsFile?.(file)) return true;
      return false;
    },
    async load(offer) {
      const misses: MissingColumns[] = [];
      let unscored: Handled | undefined;
      for (const handler of handlers)
        try {
          const handled = await handler.load(offer);
          if (handled && handled.held !== NOTHING_SCORED) return handled;
          unscored ??= handled;
        } catch (error) {
          if (!(error instanceof MissingColumns)) throw error;
          misses.push(error);
        }
      if (misses.length > 0) throw misses.sort((a, b) => a.columns.length - b.columns.length)[0];
      return unscored;
    },
  };
}

/** Reads the files of `--model` once, so that the watcher and the server have the same models for as long as they run. */
export async function givenModels(paths: readonly string[]): Promise<GivenModels> {
  const models = new Map<string, LoadedModel>();
  for (const path of paths) {
    const [{ name }, model] = [parse(path), await loadModel(path)];
    if (models.has(name) && models.get(name)!.sha256 !== model.sha256)
      throw new UsageError(`two models are called ${name}, as a model goes by its file's name; rename ${path}`);
    models.set(name, model);
  }
  return {
    handlers: [firstThatFits([...models.values()].map((model) => eventFiles(model))), contextFiles()],
    served: () => [...models].map(([name, model]) => servedModel(name, model)),
  };
}
