import { open } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { isLoopback } from '../util/network.js';
import type { Answer } from './api/answer.js';

export type Exchange = Context<{ Bindings: HttpBindings }>;

const PACKED_ABOVE = 2048;

const packed = new WeakMap<Uint8Array, Promise<Buffer>>();

/** On this machine, packing would take longer than it saves. */
export async function send(c: Exchange, bytes: Uint8Array<ArrayBuffer>, status: number, type: string) {
  const isFar = !isLoopback(c.env.incoming.socket.remoteAddress ?? '');
  const headers = { 'Content-Type': type, Vary: 'Accept-Encoding' };
  if (!isFar || bytes.length < PACKED_ABOVE || !/\bgzip\b(?!;q=0(?!\.))/.test(c.req.header('accept-encoding') ?? ''))
    return c.body(bytes, status as ContentfulStatusCode, headers);
  if (!packed.has(bytes)) packed.set(bytes, promisify(gzip)(bytes, { level: 4 }));
  const body = (await packed.get(bytes)) as Uint8Array<ArrayBuffer>;
  return c.body(body, status as ContentfulStatusCode, { ...headers, 'Content-Encoding': 'gzip' });
}

export function respond(c: Exchange, { status = 200, body, total, next, headers = {} }: Answer): Promise<Response> {
  for (const [name, value] of Object.entries(headers)) c.header(name, value);
  if (total !== undefined) c.header('X-Total-Count', String(total));
  if (status === 503) c.header('Retry-After', '5');
  if (next) {
    const url = new URL(c.req.url);
    for (const [name, value] of Object.entries(next)) url.searchParams.set(name, String(value));
    c.header('Link', `<${url.pathname}${url.search}>; rel="next"`);
  }
  return send(c, body, status, 'application/json');
}

export async function download(c: Exchange, path: string, name: string, own: Answer['headers']): Promise<Response> {
  const file = await open(path);
  const headers = {
    'Content-Type': 'application/octet-stream',
    'Content-Length': String((await file.stat()).size),
    'Content-Disposition': `attachment; filename="${name.replace(/[^\w.@-]+/g, '_')}"`,
    ...own,
  };
  const stream = file.createReadStream();
  if (c.env.outgoing.destroyed) stream.destroy();
  c.env.outgoing.once('close', () => stream.destroy());
  return c.body(Readable.toWeb(stream) as ReadableStream, 200, headers);
}
