import { z } from 'zod';
import { ROUTE } from '../../sinks/alerts/routes.js';
import { MAPPING } from './config.js';
import { helpOf, type Option, type Options, SETTINGS } from './options.js';

function schemaOf(option: Option<unknown>): object {
  const { choices, types = ['string'] } = option.kind;
  const one = choices ? { enum: choices } : { type: types.length === 1 ? types[0] : types };
  return { description: helpOf(option), ...(option.many ? { anyOf: [one, { type: 'array', items: one }] } : one) };
}

const objectOf = (options: Options, more: object = {}) => ({
  type: 'object',
  properties: {
    ...Object.fromEntries(Object.entries(options).map(([name, option]) => [name, schemaOf(option)])),
    ...more,
  },
  additionalProperties: false,
});

const byName = (description: string, each: object) => ({ description, type: 'object', additionalProperties: each });

/** For an editor's hints. The command's own checks have the last word. */
export function configSchema(): object {
  const { $schema, ...route } = z.toJSONSchema(ROUTE, {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema }) {
      // Not every editor knows Unicode's classes of character.
      if (jsonSchema.pattern?.includes('\\p{')) delete jsonSchema.pattern;
      // A route takes one item in place of a list.
      if (jsonSchema.type !== 'array') return;
      jsonSchema.anyOf = [{ ...jsonSchema }, { type: 'string' }];
      for (const key of ['type', 'items', 'minItems']) delete jsonSchema[key];
    },
  });
  return {
    $schema,
    title: "atrwatch's settings",
    ...objectOf(SETTINGS, {
      $schema: { type: 'string' },
      mappings: byName('How to read certain files, by a name of your choice', objectOf(MAPPING)),
      alerts: byName('Who is told of which incidents, by a name of your choice', route),
    }),
  };
}
