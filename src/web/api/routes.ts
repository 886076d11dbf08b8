import type { OpenAPIHono } from '@hono/zod-openapi';
import type { Context, Env } from 'hono';
import { z } from 'zod';
import { firstFew, quoted } from '../../util/text.js';
import { COUNT_ROUTES } from './counts.js';
import { DASHBOARD_ROUTES } from './dashboard.js';
import { FILE_ROUTES } from './files.js';
import { INCIDENT_ROUTES } from './incidents.js';
import { PERIOD_ROUTES } from './periods.js';
import { PREDICTION_ROUTES } from './predictions.js';
import { REPORT_ROUTES } from './reports.js';
import { type Bindings, httpError, type Route } from './route.js';
import { STATION_ROUTES } from './stations.js';
import { UPLOAD_ROUTES } from './uploads.js';

/** All but the hidden ones are public: add to them, and never change them. */
export const ROUTES: readonly Route[] = [
  ...STATION_ROUTES,
  ...COUNT_ROUTES,
  ...INCIDENT_ROUTES,
  ...PERIOD_ROUTES,
  ...REPORT_ROUTES,
  ...FILE_ROUTES,
  ...UPLOAD_ROUTES,
  ...PREDICTION_ROUTES,
  ...DASHBOARD_ROUTES,
];

function describeIssue(issue: z.core.$ZodIssue, input: Record<string, unknown>, schema: unknown): string {
  if (issue.code === 'unrecognized_keys') {
    const known = schema instanceof z.ZodObject ? Object.keys(schema.shape).join(', ') : '';
    return `${firstFew(issue.keys.map(quoted))} is unknown here. This route takes: ${known || 'nothing'}`;
  }
  const name = String(issue.path[0]);
  const cause = issue.message.replace(/^Invalid (input|option): /, '').replace(', received NaN', '');
  return input[name] === undefined ? `${name} is needed` : `${name}: ${cause}`;
}

export function addRoute<E extends Env & { Bindings: Bindings }>(
  app: OpenAPIHono<E>,
  { config, handler }: Route,
): void {
  const { pool: _, ...declared } = config;
  const { query, body } = config.request ?? {};
  const bodyType = body?.content['application/json'];
  const schema = query ?? (bodyType && 'schema' in bodyType && bodyType.schema);
  app.openapi(
    declared,
    (c) => handler(c, c.env.current.get()),
    (result, { req }) => {
      const [repeated] = Object.entries(req.queries()).find(([, values]) => values.length > 1) ?? [];
      if (repeated) throw httpError(400, `give ${repeated} once`);
      // The input is there on failure too, though the library's types leave it out.
      if (!result.success) throw httpError(400, describeIssue(result.error.issues[0]!, Object(result).data, schema));
    },
  );
}

/** The route, for the thread that runs its handler. A read also reports whether its verdicts are out of date. */
export const withUnjudgedHeader = ({ config, handler }: Route): Route => ({
  config,
  handler(c: Context, store) {
    const unjudged = config.method === 'get' ? store.dirtyStations().length : 0;
    if (unjudged > 0) c.header('X-Unjudged-Stations', String(unjudged));
    return handler(c, store);
  },
});
