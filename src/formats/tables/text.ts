import { isAscii, isUtf8 } from 'node:buffer';
import { LIMITS, lineTooLong } from '../limits.js';

export type Encoding = 'UTF-8' | 'Windows-1252' | 'UTF-16LE' | 'UTF-16BE';

/** Takes chunks in order, then nothing for the end. */
type Decode = (chunk?: Buffer) => string;

// Without `stream`, Node 20 decodes Windows-1252 as Latin-1 and loses its dashes and quotation marks.
const fromWindows1252 = (bytes: Buffer) => new TextDecoder('windows-1252').decode(bytes, { stream: true });

/** Whole lines as UTF-8, and as Windows-1252 any line that is not. Files joined together may hold both. */
function decodeLines(lines: Buffer): string {
  if (isUtf8(lines)) return lines.toString();
  return lines.toString('latin1').replace(/[^\r\n]+/g, (text) => {
    const line = Buffer.from(text, 'latin1');
    return isUtf8(line) ? line.toString() : fromWindows1252(line);
  });
}

const afterLastLineEnd = (bytes: Buffer) => Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1;

function lineDecoder(): Decode {
  let rest: Buffer = Buffer.alloc(0);
  return (chunk) => {
    const bytes = chunk ? Buffer.concat([rest, chunk]) : rest;
    const cut = chunk ? afterLastLineEnd(bytes) : bytes.length;
    rest = bytes.subarray(cut);
    if (rest.length > LIMITS.lineBytes) throw lineTooLong('a line');
    return decodeLines(bytes.subarray(0, cut));
  };
}

/** What the first bytes show. */
export function encodingOf(head: Buffer): Encoding {
  if ((head[0] === 0xff && head[1] === 0xfe) || (head[0] !== 0 && head[1] === 0 && head[3] === 0)) return 'UTF-16LE';
  if ((head[0] === 0xfe && head[1] === 0xff) || (head[0] === 0 && head[1] !== 0 && head[2] === 0)) return 'UTF-16BE';
  if (isAscii(head)) return 'UTF-8';
  // The last character may have been cut in two.
  return [0, 1, 2, 3].some((cut) => isUtf8(head.subarray(0, head.length - cut))) ? 'UTF-8' : 'Windows-1252';
}

export const isWide = (encoding: Encoding): boolean => encoding.startsWith('UTF-16');

function streamDecoder(encoding: Encoding): Decode {
  const decoder = new TextDecoder(encoding);
  return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
}

/** Joined files carry a byte-order mark at each seam, and DOS programs end a file with Ctrl-Z. */
const normalise = (text: string) => text.replace(/\r\n?/g, '\n').replaceAll('\ufeff', '').replaceAll('\x1a', '');

/** Some bytes as text, with `\n` for every kind of line end. */
export const textOfBytes = (bytes: Buffer, encoding: Encoding): string =>
  normalise(isWide(encoding) ? new TextDecoder(encoding).decode(bytes) : decodeLines(bytes));

/** The same for a stream. JSON may be all one line, and so is decoded without regard to lines. */
export async function* textOf(
  chunks: AsyncIterable<Buffer>,
  encoding: Encoding,
  hasLines = true,
): AsyncGenerator<string> {
  const decode = hasLines && !isWide(encoding) ? lineDecoder() : streamDecoder(encoding);
  let held = '';
  for await (const chunk of chunks) {
    const text = held + decode(chunk);
    // The other half of a CRLF may open the next chunk.
    held = text.endsWith('\r') ? '\r' : '';
    yield normalise(held ? text.slice(0, -1) : text);
  }
  yield normalise(held + decode());
}

/** The lines of a text, a chunk's worth at a time, without their ends. */
export async function* linesOf(text: AsyncIterable<string>): AsyncGenerator<string[]> {
  let rest = '';
  for await (const chunk of text) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop() ?? '';
    if (rest.length > LIMITS.lineBytes) throw lineTooLong('a line');
    yield lines;
  }
  if (rest !== '') yield [rest];
}
