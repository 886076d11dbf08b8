import { z } from 'zod';
import type { Sink } from '../pipeline/sink.js';
import { UsageError } from '../util/errors.js';
import { quoted } from '../util/text.js';
import { anomalyLog } from './anomaly-log.js';
import type { AlertContext, AlertSink, AlertSinkType } from './common/alert-sink.js';
import type { AlertRoute } from './common/route.js';
import { email } from './email.js';
import { incidentLog } from './incident-log.js';
import { slack } from './slack.js';
import { webhook } from './webhook.js';

/** A log is always written. An alert sink is made for each route of its type in the config file. */
const SINKS: readonly (Sink | AlertSinkType)[] = [anomalyLog, incidentLog, webhook, slack, email];

export const LOG_SINKS = SINKS.filter((sink) => 'flush' in sink);
const ALERT_TYPES = SINKS.filter((sink) => 'schema' in sink);

const [first, ...others] = ALERT_TYPES.map(({ schema }) => schema);
export const ROUTE = z.discriminatedUnion('type', [first!, ...others]);

const alertType = (name: unknown) => ALERT_TYPES.find(({ type }) => type === name)!;

/** It throws if a secret is missing, and sends nothing yet. */
export const createAlertSink = (route: AlertRoute, context: AlertContext): AlertSink =>
  alertType(route.type).create(route, context);

function describeIssue(issue: z.core.$ZodIssue, type: unknown): string {
  if (issue.code === 'unrecognized_keys') {
    const keys = Object.keys(alertType(type).schema.shape);
    return `${quoted(issue.keys[0] ?? '')} is not one of its settings: ${keys.join(', ')}. Secrets go in the environment`;
  }
  const types = ALERT_TYPES.map(({ type }) => type);
  if (issue.code === 'invalid_union') return `type must be ${types.slice(0, -1).join(', ')} or ${types.at(-1)}`;
  return [issue.path[0], issue.message.replace(/^Invalid (input|option): /, '')].filter(Boolean).join(': ');
}

/** Reads the `alerts` of the config file. */
export function parseRoutes(json: unknown, source: string): AlertRoute[] {
  if (typeof json !== 'object' || json === null || Array.isArray(json))
    throw new UsageError(`${source}: alerts must be an object of routes, such as {"ops": {"type": "slack"}}`);
  return Object.entries(json).map(([name, given]) => {
    // It names a lock file.
    if (!/^[\w-]{1,40}$/.test(name))
      throw new UsageError(`${source}: name the alert ${quoted(name)} with up to 40 letters, digits, - and _`);
    const { data, error } = ROUTE.safeParse(given);
    if (error)
      throw new UsageError(`${source}: alert ${quoted(name)}: ${describeIssue(error.issues[0]!, given?.type)}`);
    return { ...data, name };
  });
}
