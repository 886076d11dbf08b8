import { modelText } from '../../src/ml/model-file.js';
import { jams, recipeOf, trained } from '../ml/jams.js';

/** `grade` has classes. `cleared` needs columns that the other two do not. */
const RECIPES = {
  delay: () => recipeOf(),
  grade: () => recipeOf({}, 'grade'),
  cleared: () => recipeOf({ name: 'clearing', features: { numbers: ['cleared', 'lon'] }, known: ['cleared'] }),
};

/** Trains a model on generated jams, and gives its file's path. */
export async function modelIn(place, name) {
  const { model } = await trained(RECIPES[name](), jams(), { learners: ['tree'] });
  return place.write(`${name}.model`, modelText(model));
}

export async function modelFlags(place, ...names) {
  const flags = [];
  for (const name of names) flags.push('--model', await modelIn(place, name));
  return flags;
}
