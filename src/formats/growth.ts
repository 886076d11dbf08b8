import { isPacked } from './containers/parts.js';
import type { Dialect } from './dialect.js';
import type { InputFile } from './input-file.js';
import { LIMITS } from './limits.js';
import { CR, LF } from './scan/ascii.js';
import { Charset, textOfBytes } from './tables/text.js';
import { isJsonDocument } from './tables/text-table.js';

// Where a file that is still being written may be cut, and where reading can go on when it has grown.

const HEAD_BYTES = 64 * 1024;

export interface IngestedPart {
  readonly bytes: number;
  /** Its last line, and the last line of the time before. */
  readonly lines: number;
  readonly linesBefore: number;
  readonly dialect: Dialect;
}

/** Where the last line that ends before `until` ends, looking back so far. 0 if none does. */
async function lastLineEnd(file: InputFile, until: number, width = 1, isBigEndian = false): Promise<number> {
  for (const reach of [4096, 2 * LIMITS.lineBytes]) {
    const from = Math.max(0, until - reach) - (Math.max(0, until - reach) % width);
    const bytes = await file.read(from, until - from);
    for (let at = bytes.length - (bytes.length % width) - width; at >= 0; at -= width) {
      const code = width === 1 ? bytes[at] : isBigEndian ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at);
      if (code === LF || code === CR) return from + at + width;
    }
    if (from === 0) break;
  }
  return 0;
}

/** How much of a file can be read now, if more may yet come: its whole lines; or all, if its format marks its own end. */
export async function completeBytes(file: InputFile): Promise<number> {
  const head = await file.read(0, HEAD_BYTES);
  const charset = new Charset();
  const text = textOfBytes(head, charset);
  const end = await lastLineEnd(file, file.size, charset.isUtf16 ? 2 : 1, charset.encoding === 'UTF-16BE');
  return end === file.size || isPacked(head) || isJsonDocument(text) ? file.size : end;
}

/** Where the unread rows of a file that has grown begin. Undefined if its form does not allow reading on from there. */
export async function resumePosition(file: InputFile, { bytes, lines, linesBefore, dialect }: IngestedPart) {
  const { containers, format, encoding = 'UTF-8' } = dialect;
  if (containers.length > 0 || !/text|Lines/.test(format) || encoding.startsWith('UTF-16')) return undefined;
  const [last, next, afterNext] = await file.read(bytes - 1, 3);
  const from = (position: number) => ({ position, linesBefore: lines });
  if (last === LF || last === CR) return from(bytes + Number(last === CR && next === LF));
  if (next === LF || next === CR) return from(bytes + 1 + Number(next === CR && afterNext === LF));
  // A last line that was ingested without its line end has grown. It can be read again only if it was ingested alone.
  return linesBefore > 0 && linesBefore === lines - 1
    ? { position: await lastLineEnd(file, bytes), linesBefore }
    : undefined;
}
