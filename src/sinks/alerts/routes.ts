import { z } from 'zod';
import { SEVERITIES } from '../../domain/incident.js';
import { UsageError } from '../../util/errors.js';
import { quoted } from '../../util/text.js';

const oneOrMore = (item: z.ZodString) =>
  z.preprocess((given) => (Array.isArray(given) || given === undefined ? given : [given]), z.array(item).min(1));

/** The message never holds the value, which may be the secret itself, pasted into the wrong place. */
const variable = z.string().regex(/^[A-Z_][A-Z\d_]*$/, 'must be the name of an environment variable, in capitals');
const address = z.string().regex(/^[^\p{Cc},;]*[^\s\p{Cc},;]@[^\s\p{Cc},;]+$/u, 'must be one e-mail address');

const COMMON = {
  severity: z.enum(SEVERITIES).default('low'),
  kinds: oneOrMore(z.string().trim().toLowerCase().min(1)).optional(),
  stations: oneOrMore(z.string().min(1)).optional(),
  closings: z.boolean().default(true),
  replays: z.boolean().default(false),
  groupSeconds: z.number().min(0).max(86_400).default(5),
  digestAt: z
    .string()
    .regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'must be a time such as "07:00"')
    .optional(),
};

export const ROUTE = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('webhook'),
    url: z.string().optional(),
    urlEnv: variable.default('ATRWATCH_WEBHOOK_URL'),
    secretEnv: variable.default('ATRWATCH_WEBHOOK_SECRET'),
    ...COMMON,
  }),
  z.strictObject({ type: z.literal('slack'), urlEnv: variable.default('ATRWATCH_SLACK_URL'), ...COMMON }),
  z.strictObject({
    type: z.literal('email'),
    from: address,
    to: oneOrMore(address),
    urlEnv: variable.default('ATRWATCH_SMTP_URL'),
    ...COMMON,
  }),
]);

/** Who is told of which incidents, and how. */
export type Route = z.output<typeof ROUTE> & { readonly name: string };

function problemIn(issue: z.core.$ZodIssue, type: unknown): string {
  if (issue.code === 'unrecognized_keys') {
    const keys = Object.keys(ROUTE.options.find(({ shape }) => shape.type.value === type)?.shape ?? {});
    return `${quoted(issue.keys[0] ?? '')} is not one of its settings: ${keys.join(', ')}. Secrets go in the environment`;
  }
  if (issue.code === 'invalid_union') return 'type must be webhook, slack or email';
  return [issue.path[0], issue.message.replace(/^Invalid (input|option): /, '')].filter(Boolean).join(': ');
}

/** Reads the `alerts` of the config file. */
export function routesIn(json: unknown, source: string): Route[] {
  if (typeof json !== 'object' || json === null || Array.isArray(json))
    throw new UsageError(`${source}: alerts must be an object of routes, such as {"ops": {"type": "slack"}}`);
  return Object.entries(json).map(([name, given]) => {
    // It names a lock file.
    if (!/^[\w-]{1,40}$/.test(name))
      throw new UsageError(`${source}: name the alert ${quoted(name)} with up to 40 letters, digits, - and _`);
    const { data, error } = ROUTE.safeParse(given);
    if (error) throw new UsageError(`${source}: alert ${quoted(name)}: ${problemIn(error.issues[0]!, given?.type)}`);
    return { ...data, name };
  });
}
