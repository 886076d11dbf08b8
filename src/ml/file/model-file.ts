import { Failure } from '../../util/errors.js';
import { isObject } from '../../util/guards.js';
import { readJsonFile } from '../json-file.js';
import type { Model } from '../model.js';
import { complaintOf } from '../recipe/schema.js';
import { FORMAT, MODEL_FILE, VERSION } from './schema.js';
import { flawIn } from './soundness.js';

/** A model file is JSON, and holds numbers and names only. */
export const modelText = ({ lookup, ...rest }: Model): string =>
  JSON.stringify({ format: FORMAT, version: VERSION, ...rest, lookup: lookup && [...lookup] });

export interface LoadedModel extends Model {
  /** Of its file's bytes. */
  readonly sha256: string;
}

/** Throws a Failure that names the file, unless it is a sound model. */
export async function loadModel(path: string): Promise<LoadedModel> {
  const { json, sha256 } = await readJsonFile(path, 'a model file');
  if (!isObject(json) || json.format !== FORMAT)
    throw new Failure(`${path}: it is not a model file; make one with model train RECIPE FILE --out MODEL`);
  if (typeof json.version === 'number' && json.version > VERSION)
    throw new Failure(
      `${path}: it is a model of version ${json.version}, and this atrwatch reads ${VERSION}; upgrade it`,
    );
  const damaged = (flaw: string) => new Failure(`${path}: the model is damaged (${flaw}); train it again`);
  const { data, error } = MODEL_FILE.safeParse(json);
  if (!data) throw damaged(complaintOf(error));
  const model = { ...data, lookup: data.lookup && new Map(data.lookup), sha256 };
  const flaw = flawIn(model);
  if (flaw) throw damaged(flaw);
  return model;
}
