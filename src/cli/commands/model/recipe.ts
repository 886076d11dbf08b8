import { BUILT_IN_RECIPES } from '../../../ml/recipes/built-in.js';
import { table } from '../../../render/text.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { dataLines, objectText } from '../../output/formats.js';
import { print, screen } from '../../output/terminal.js';

type BuiltIn = (typeof BUILT_IN_RECIPES)[number];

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
  else {
    const columns = Object.entries(FIELDS).map(([heading, cell]) => ({
      heading,
      cell,
      ...(heading === 'description' && { cut: 'end' as const }),
    }));
    await print(table(columns, BUILT_IN_RECIPES, screen()));
  }
  return 0;
};
