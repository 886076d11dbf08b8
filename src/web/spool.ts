// Uploads and downloads go through temporary files with random names, so that neither is ever all in memory.
import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { mkdir, open, rm, writeFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { statOf } from '../formats/find-files.js';
import { megabytes } from '../formats/limits.js';
import { httpError } from './api/route.js';

/** A younger file may be another server's. */
const STALE_MS = 24 * 60 * 60 * 1000;

const folderIn = (state: string) => join(state, 'transit');

export async function withTempFile<T>(state: string, work: (path: string) => Promise<T>): Promise<T> {
  await mkdir(folderIn(state), { recursive: true });
  const path = join(folderIn(state), randomUUID());
  return work(path).finally(() => rm(path, { force: true }));
}

/** Removes what a server left when it was killed. */
export function removeStaleFiles(state: string): void {
  const folder = folderIn(state);
  for (const path of statOf(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [])
    if (Date.now() - (statOf(path)?.mtimeMs ?? 0) > STALE_MS) rmSync(path, { force: true });
}

/** Hono's `bodyLimit` is no use here: it holds a chunked body in memory. */
export async function saveUpload(request: IncomingMessage, path: string, maxBytes: number): Promise<void> {
  if (request.headers['content-type']?.startsWith('multipart/'))
    throw httpError(415, 'send the file itself as the body, not in a form: curl --data-binary @counts.csv');
  const checkSize = (bytes: number) => {
    const advice = 'gzip it, drop it into the watched folder, or raise --max-upload';
    if (bytes > maxBytes) throw httpError(413, `the file is larger than ${megabytes(maxBytes)}; ${advice}`);
  };
  async function* chunks() {
    let bytes = 0;
    // The connection stays open after an error, so that the 413 can be sent.
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      bytes += chunk.length;
      checkSize(bytes);
      yield chunk;
    }
  }
  checkSize(Number(request.headers['content-length']));
  await writeFile(path, chunks(), { flag: 'wx', mode: 0o600 });
}

/** The file may be removed once this resolves. */
export async function sendDownload(outgoing: ServerResponse, path: string, headers: Headers): Promise<Response> {
  const file = await open(path);
  headers.set('Content-Length', String((await file.stat()).size));
  const stream = file.createReadStream();
  if (outgoing.destroyed) stream.destroy();
  outgoing.once('close', () => stream.destroy());
  return new Response(Readable.toWeb(stream) as ReadableStream, { headers });
}
