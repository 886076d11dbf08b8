import { Encoder } from '../features/encoder.js';
import { inputsOf } from '../features/inputs.js';
import type { Model } from '../model.js';
import { LEAF, type Predictor, type Tree } from '../predictor.js';
import { faultIn } from '../recipe/check.js';

/** Every way down goes forward and stays inside, and one way leads to each node. */
function isSoundTree(tree: Tree, features: number, scores: number): boolean {
  const { feature, threshold, missingRight, next, values, firstOutput, outputs } = tree;
  if (feature.length === 0 || firstOutput + outputs > scores) return false;
  if ([threshold, missingRight, next].some(({ length }) => length !== feature.length)) return false;
  const children = next.flatMap((to, node) => (feature[node] === LEAF ? [] : [to, to + 1]));
  if (children.length !== feature.length - 1 || new Set(children).size !== children.length) return false;
  return feature.every((tested, node) => {
    const to = next[node]!;
    if (tested === LEAF) return to >= 0 && to + outputs <= values.length;
    return (
      tested >= 0 && tested < features && to > node && to + 1 < feature.length && [0, 1].includes(missingRight[node]!)
    );
  });
}

function fits(predictor: Predictor, shape: { width: number; flags: number }, classes: number): boolean {
  const { width, flags } = shape;
  if (predictor.kind === 'one-vs-rest')
    return classes > 2 && predictor.parts.length === classes && predictor.parts.every((part) => fits(part, shape, 2));
  if (predictor.kind === 'bayes')
    return (
      classes > 0 &&
      predictor.classes.length === classes &&
      predictor.classes.every(
        (own) => own.means.length === width && own.variances.length === width && own.rates.length === flags,
      )
    );
  const { link, intercepts } = predictor;
  const scores = link === 'logistic' ? 1 : classes || 1;
  if (intercepts.length !== scores || (link === 'logistic' && classes !== 2)) return false;
  if (predictor.kind === 'trees') return predictor.trees.every((tree) => isSoundTree(tree, width + flags, scores));
  const { centres, weights } = predictor;
  return centres.length === width && weights.length === scores && weights.every((own) => own.length === width + flags);
}

/** What does not fit together in a model whose parts each have the right shape. */
export function flawIn({ recipe, lookup, encoding, classes, predictor, baseline }: Model): string | undefined {
  const fault = faultIn(recipe);
  if (fault) return `recipe.${fault}`;
  const inputs = inputsOf(recipe);
  if (inputs.numbers.length !== encoding.numbers.length || inputs.terms.length !== encoding.terms.length)
    return 'its encoding does not fit its recipe';
  if (!recipe.join !== !lookup) return 'its look-up table does not fit its recipe';
  const hasClasses = recipe.task === 'regression' ? classes.length === 0 : classes.length > 1;
  if (!hasClasses || baseline.length !== (classes.length || 1)) return 'its classes do not fit its task';
  return fits(predictor, new Encoder(inputs, encoding), classes.length)
    ? undefined
    : 'its predictor does not fit its features';
}
