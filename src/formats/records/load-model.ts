import { createHash } from 'node:crypto';
import { SHORTEST_RECIPE } from '../../ml/constants.js';
import type { Model } from '../../ml/model.js';
import { damagedModel, parseModel } from '../../ml/model-file.js';
import { BUILT_IN_RECIPES, recipeFrom } from '../../ml/recipe/parse.js';
import type { Recipe } from '../../ml/recipe/schema.js';
import { messageOf, UsageError } from '../../util/errors.js';
import { InputError } from '../errors.js';
import { statOf } from '../find-files.js';
import { LIMITS, megabytes } from '../limits.js';
import { textOfBytes } from '../tables/text.js';
import { compileDateFormat } from '../values/date-format.js';
import { withFile } from './record-table.js';

/** A file's one JSON value. `what` it should be is for the message if it is not. */
const readJsonFile = (path: string, what: string): Promise<{ json: unknown; sha256: string }> =>
  withFile(path, async (file) => {
    if (file.size > LIMITS.inMemoryBytes)
      throw new InputError(`it is over ${megabytes(LIMITS.inMemoryBytes)}, so not ${what}`);
    const bytes = await file.read(0, file.size);
    const text = textOfBytes(bytes);
    try {
      return { json: JSON.parse(text), sha256: createHash('sha256').update(bytes).digest('hex') };
    } catch (error) {
      const position = /at position (\d+)/.exec(messageOf(error))?.[1];
      const where = position ? `line ${text.slice(0, Number(position)).split('\n').length}` : 'it';
      throw new InputError(`it is not ${what}: ${where} is not valid JSON`);
    }
  });

/** The schema of recipes knows no date formats. */
const dateFormatProblem = ({ dateFormat }: Recipe) =>
  dateFormat && !compileDateFormat(dateFormat) ? 'dateFormat: is not a format such as DD.MM.YYYY HHmm' : undefined;

export interface LoadedModel extends Model {
  /** Of its file's bytes. */
  readonly sha256: string;
}

export async function loadModel(path: string): Promise<LoadedModel> {
  const { json, sha256 } = await readJsonFile(path, 'a model file');
  const model = parseModel(json, path);
  const problem = dateFormatProblem(model.recipe);
  if (problem) throw damagedModel(path, `recipe.${problem}`);
  return { ...model, sha256 };
}

/** Loads a built-in recipe by its name, or a file by its path. */
export async function loadRecipe(given: string, variant?: string): Promise<Recipe> {
  const shipped = BUILT_IN_RECIPES.find(({ name }) => name === given);
  if (shipped) return recipeFrom(shipped, given, variant);
  if (!statOf(given))
    throw new UsageError(
      `there is no recipe ${given}; give a file of JSON such as ${SHORTEST_RECIPE}, or one of ${BUILT_IN_RECIPES.map(({ name }) => name).join(', ')}`,
    );
  const { json } = await readJsonFile(given, `a recipe, such as ${SHORTEST_RECIPE}`);
  return recipeFrom(json, given, variant, dateFormatProblem);
}
