import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { type FileHandle, mkdir, open } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { dirname, join } from 'node:path';
import { statOf } from '../formats/find-files.js';
import { megabytes } from '../formats/limits.js';
import { Rebuff } from './api/route.js';

// Uploads and downloads wait on the disk, under names of the server's own.

const JSON_BYTES = 64 * 1024;
/** A younger file may be another server's. */
const STALE_MS = 24 * 60 * 60 * 1000;

const folderIn = (state: string) => join(state, 'transit');

export const transitPath = (state: string): string => join(folderIn(state), randomUUID());

export const makeRoomFor = (path: string): Promise<unknown> => mkdir(dirname(path), { recursive: true });

/** Removes what a server left when it was killed. */
export function sweepTransit(state: string): void {
  const folder = folderIn(state);
  for (const path of statOf(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [])
    if (Date.now() - (statOf(path)?.mtimeMs ?? 0) > STALE_MS) rmSync(path, { force: true });
}

/** The request's body. It is left whole when it is too large, so that the refusal can still be sent. */
async function* chunksOf(request: IncomingMessage, most: number, tooLarge: string): AsyncGenerator<Buffer> {
  if (Number(request.headers['content-length']) > most) throw new Rebuff(413, tooLarge);
  let size = 0;
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > most) break;
      yield chunk;
    }
  } catch {
    throw new Rebuff(400, 'the request was cut off, and nothing of it is stored; send it again');
  }
  if (size > most) throw new Rebuff(413, tooLarge);
}

export async function receiveFile(request: IncomingMessage, path: string, most: number): Promise<void> {
  if (request.headers['content-type']?.startsWith('multipart/'))
    throw new Rebuff(415, 'send the file itself as the body, not in a form: curl --data-binary @counts.csv');
  const tooLarge = `the file is larger than ${megabytes(most)}; gzip it, drop it into the watched folder, or raise --max-upload`;
  const file: FileHandle = await open(path, 'wx', 0o600);
  try {
    for await (const chunk of chunksOf(request, most, tooLarge)) await file.appendFile(chunk);
  } finally {
    await file.close();
  }
}

export async function receiveJson(request: IncomingMessage): Promise<object> {
  const chunks: Buffer[] = [];
  for await (const chunk of chunksOf(request, JSON_BYTES, 'the body is larger than 64 KB')) chunks.push(chunk);
  try {
    const json = JSON.parse(Buffer.concat(chunks).toString().trim() || '{}');
    if (json.constructor === Object) return json;
  } catch {
    // Told below, as is JSON that is no object.
  }
  throw new Rebuff(400, 'the body must be a JSON object, such as {"note": "Crew sent"}');
}
