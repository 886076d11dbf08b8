import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf } from '../../util/errors.js';
import { TruncatedInput } from '../errors.js';
import { checkExpansion } from '../limits.js';
import type { Content } from './content.js';

const CHUNK = 1024 * 1024;

async function* gunzip(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const inflater = createGunzip({ chunkSize: CHUNK });
  let size = 0;
  try {
    // An error in either stream comes out of the iteration, so the callback has nothing to add.
    for await (const chunk of pipeline(Readable.from(packed, { objectMode: false }), inflater, () => {})) {
      size += chunk.length;
      checkExpansion(inflater.bytesWritten, size);
      yield chunk;
    }
  } catch (error) {
    if (!codeOf(error).startsWith('Z_')) throw error;
    const fault = codeOf(error) === 'Z_BUF_ERROR' ? 'stops short' : 'is damaged';
    throw new TruncatedInput(`the gzip data ${fault}; download or copy the file again`);
  }
}

export const gunzipped = ({ path, part, containers, position, unpacking, chunks }: Content): Content => ({
  path,
  part,
  containers: [...containers, 'gzip'],
  position,
  unpacking,
  chunks: () => gunzip(chunks()),
});
