import { SHIPPED } from '../../../ml/recipes/shipped.js';
import { table } from '../../../render/text.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { dataLines, objectText } from '../../output/formats.js';
import { print, screen } from '../../output/terminal.js';

type Shipped = (typeof SHIPPED)[number];

const FIELDS = {
  recipe: ({ name }: Shipped) => name,
  variants: ({ variants = {} }: Shipped) => Object.keys(variants).join(', '),
  description: ({ description }: Shipped) => description,
};

export const run: Action<Record<never, never>> = async ({ options: { format = 'table' }, words: [name] }) => {
  const recipe = SHIPPED.find((shipped) => shipped.name === name);
  if (recipe) await print([objectText('json', recipe)]);
  else if (name !== undefined)
    throw new UsageError(`there is no recipe ${name}. There are: ${SHIPPED.map(FIELDS.recipe).join(', ')}`);
  else if (format !== 'table') await print(dataLines(format, FIELDS, SHIPPED));
  else {
    const columns = Object.entries(FIELDS).map(([heading, cell]) => ({
      heading,
      cell,
      ...(heading === 'description' && { cut: 'end' as const }),
    }));
    await print(table(columns, SHIPPED, screen()));
  }
  return 0;
};
