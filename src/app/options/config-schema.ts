import { z } from 'zod';
import { ROUTE } from '../../sinks/registry.js';
import { MAPPING } from './config.js';
import { helpOf, SETTINGS } from './options.js';

const CONFIG = z
  .strictObject({
    $schema: z.string(),
    ...SETTINGS,
    mappings: z
      .record(z.string(), z.strictObject(MAPPING).partial())
      .describe('How to read certain files, by a name of your choice'),
    alerts: z.record(z.string(), ROUTE).describe('Who is told of which incidents, by a name of your choice'),
  })
  .partial()
  .meta({ title: "atrwatch's settings" });

/** The JSON Schema of the config file, for an editor's hints. */
export const configSchema = (): object =>
  z.toJSONSchema(CONFIG, {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema }) {
      if (jsonSchema.description) jsonSchema.description = helpOf(jsonSchema);
      for (const key of ['placeholder', 'expected', 'choices', 'repeatable', 'defaultText']) delete jsonSchema[key];
      // Not every editor knows Unicode's classes of character.
      if (jsonSchema.pattern?.includes('\\p{')) delete jsonSchema.pattern;
      if (jsonSchema.type !== 'array') return;
      // One item may stand in place of a list.
      const { description: _, ...list } = jsonSchema;
      for (const key of ['type', 'items', 'minItems']) delete jsonSchema[key];
      Object.assign(jsonSchema, { anyOf: [list, list.items] });
    },
  });
