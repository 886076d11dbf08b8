import { createRoute, type RouteConfig, type RouteHandler } from '@hono/zod-openapi';
import type { Context, ErrorHandler, MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { z } from 'zod';
import type { WriteSession } from '../../pipeline/session.js';
import { explainStoreError, StateFault } from '../../store/state-errors.js';
import type { Store } from '../../store/store.js';
import { codeOf, Failure, messageOf } from '../../util/errors.js';
import type { CurrentStore } from '../current-store.js';
import type { WebSettings } from '../settings.js';
import { ERROR } from './schemas.js';

export interface Bindings {
  readonly settings: WebSettings;
  readonly current: CurrentStore;
  /** Prints a line where the server was started. */
  log(message: string): void;
}

/** A route that runs in a pool also gets these. */
export interface PoolBindings extends Bindings {
  /** A temporary file that holds the upload, or is to be filled with the download. */
  readonly file: string;
  /** Aborts when the server stops. */
  readonly signal: AbortSignal;
  write<T>(command: string, work: (session: WriteSession) => Promise<T>, isLive?: boolean): Promise<T>;
}

export type Pool = 'counts' | 'reports' | 'forecasts' | 'downloads' | 'edits' | 'previews' | 'uploads' | 'predictions';

/** Without a pool, a route runs on the server's thread, so it must be quick and write nothing. */
export type Config = RouteConfig & { readonly pool?: Pool };

export interface Route {
  readonly config: Config;
  handler(c: Context, store: Store): Response | Promise<Response>;
}

type RouteContext<R extends Config> = Parameters<
  RouteHandler<R, { Bindings: R extends { pool: Pool } ? PoolBindings : Bindings }>
>[0];

export const httpError = (status: ContentfulStatusCode, message: string) => new HTTPException(status, { message });

type Content = NonNullable<NonNullable<RouteConfig['request']>['body']>['content'];

type Header = { description: string; schema: { type: 'string' | 'integer' } };

const JSON_TYPE = 'application/json';

/** The body may be empty or of any content type, as with `curl -d`, and its fields may be in the query instead. */
const normalizeJson: MiddlewareHandler = async ({ req }, next) => {
  const text = await req.raw.text();
  const fields = await new Response(text.trim() || '{}').json().catch(() => null);
  if (fields?.constructor !== Object)
    throw httpError(400, 'the body must be a JSON object, such as {"note": "Crew sent"}');
  const body = JSON.stringify({ ...req.query(), ...fields });
  req.raw = new Request(req.url, { method: 'POST', headers: { 'Content-Type': JSON_TYPE }, body });
  await next();
};

const limitJson = bodyLimit({
  maxSize: 64 * 1024,
  onError: () => Promise.reject(httpError(413, 'the body is larger than 64 KB')),
});

export const hasJsonBody = ({ request }: Config): boolean => JSON_TYPE in (request?.body?.content ?? {});

/** Declares a route, with the defaults that all share. One that names no query parameters accepts none. */
export function route<R extends Config>(
  config: R,
  handler: (c: RouteContext<R>, store: Store) => Response | Promise<Response>,
): Route {
  const operationId = config.method + config.path.replace(/^\/api|\W+(\w?)/g, (_, letter = '') => letter.toUpperCase());
  const input = hasJsonBody(config)
    ? { middleware: [limitJson, normalizeJson] }
    : { request: { query: z.strictObject({}), ...config.request } };
  return { config: createRoute({ operationId, ...config, ...input }), handler };
}

export const BINARY = { 'application/octet-stream': { schema: {} } };
export const FILE_BODY = { required: true, content: BINARY };

export const json = <Schema extends z.ZodType>(schema: Schema) => ({ [JSON_TYPE]: { schema } });

export const jsonBody = <Shape extends z.ZodRawShape>(shape: Shape) => ({ content: json(z.strictObject(shape)) });

export const responses = (content: Content, headers?: Record<string, Header>): RouteConfig['responses'] => ({
  200: { description: 'Done', content, ...(headers && { headers }) },
  default: { description: 'What went wrong, and what to do', content: json(ERROR) },
});

/** Has the server send the request's temporary file under this name. */
export const attachment = (c: Context, name: string, type = 'application/octet-stream'): Response =>
  c.body(null, 200, {
    'Content-Type': type,
    'Content-Disposition': `attachment; filename="${name.replace(/[^\w.@-]+/g, '_')}"`,
  });

/** An unexpected error is logged, and its message is kept from the client. */
export const onError: ErrorHandler = (thrown, c) => {
  const { settings, log }: Bindings = c.env;
  const error = explainStoreError(thrown, settings.folder);
  const fail = (status: ContentfulStatusCode, message = messageOf(error)) =>
    c.json({ error: message }, status, status === 503 ? { 'Retry-After': '5' } : {});
  if (error instanceof HTTPException) return error.res ? error.getResponse() : fail(error.status);
  if (error instanceof Failure) return fail(error instanceof StateFault ? 503 : 400);
  if (thrown.name === 'AbortError') return fail(503, 'the server is stopping; try again');
  if (codeOf(error) === 'ECONNRESET')
    return fail(400, 'the request was cut off, and nothing of it is stored; send it again');
  log(`a request failed: ${process.env.ATRWATCH_TRACE ? thrown.stack : messageOf(error)}`);
  return fail(500, "this is probably a fault in atrwatch; the server's own output says more");
};
