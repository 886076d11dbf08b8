import { BUILT_IN_RECIPES, type BuiltIn } from '../../../ml/recipe/parse.js';
import { listTable } from '../../../render/tables/table.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { dataLines, objectText } from '../../output/formats.js';
import { print, screen } from '../../output/terminal.js';

const FIELDS = {
  recipe: ({ name }: BuiltIn) => name,
  variants: ({ variants = {} }: BuiltIn) => Object.keys(variants).join(', '),
  description: ({ description }: BuiltIn) => description,
};

export const run: Action<Record<never, never>> = async ({ options: { format = 'table' }, words: [name] }) => {
  const recipe = BUILT_IN_RECIPES.find((shipped) => shipped.name === name);
  if (recipe) await print([objectText('json', recipe)]);
  else if (name !== undefined)
    throw new UsageError(`there is no recipe ${name}. There are: ${BUILT_IN_RECIPES.map(FIELDS.recipe).join(', ')}`);
  else if (format !== 'table') await print(dataLines(format, FIELDS, BUILT_IN_RECIPES));
  else
    await print(
      listTable(BUILT_IN_RECIPES, screen(), [
        ['recipe', 'text', FIELDS.recipe],
        ['variants', 'text', FIELDS.variants],
        ['description', 'prose', FIELDS.description],
      ]),
    );
  return 0;
};
