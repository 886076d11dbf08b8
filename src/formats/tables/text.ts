import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { quoted } from '../../util/text.js';
import { InputError } from '../errors.js';
import { LIMITS, lineTooLong } from '../limits.js';

const UNICODE = ['UTF-16LE', 'UTF-16BE', 'UTF-8'] as const;
type Encoding = (typeof UNICODE)[number] | 'Windows-1252';

const SAMPLE_BYTES = 64;
/** In bytes read as Latin-1: UTF-8's accented letters, dashes and quotation marks, and its byte-order mark. */
const UTF8_SEQUENCE = /\xc2[\xa0-\xbf]|\xc3[\x80-\xbf]|\xe2\x80|\xef\xbb\xbf/;

/** Joined files carry a byte-order mark at each seam, and DOS programs end a file with Ctrl-Z. */
const normalise = (text: string) => text.replace(/\r\n?/g, '\n').replaceAll('\ufeff', '').replaceAll('\x1a', '');

/** One file's encoding. It is detected at the first byte that is not ASCII, however late that comes. */
export class Charset {
  private detected: Encoding | undefined;

  get encoding(): Encoding {
    return this.detected ?? 'UTF-8';
  }

  get isUtf16(): boolean {
    return this.encoding.startsWith('UTF-16');
  }

  decoder(): (bytes: Buffer) => string {
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    return (bytes) => {
      if (this.isPlainAscii(bytes)) return bytes.toString('latin1');
      decoder ??= new TextDecoder(this.encoding);
      // Without `stream`, Node 20 also decodes Windows-1252 as Latin-1, and loses its dashes and quotation marks.
      return decoder.decode(bytes, { stream: true });
    };
  }

  /** Throws if these whole characters are in another encoding, which would give one station two names. */
  check(bytes: Buffer): void {
    if (this.isPlainAscii(bytes) || this.isUtf16) return;
    const isValid = (part: Buffer) =>
      this.encoding === 'UTF-8' ? isUtf8(part) : !UTF8_SEQUENCE.test(part.toString('latin1'));
    if (isValid(bytes)) return;
    const lines = bytes.toString('latin1').split(/[\r\n]/);
    const line = Buffer.from(lines.find((text) => !isValid(Buffer.from(text, 'latin1'))) ?? '', 'latin1');
    throw new InputError(
      `it begins as ${this.encoding}, but the line ${quoted(textOfBytes(line))} is in another encoding; save all of it as UTF-8`,
    );
  }

  private isPlainAscii(bytes: Buffer): boolean {
    if (isAscii(bytes)) return !this.isUtf16;
    this.detected ??= detectEncoding(bytes);
    return false;
  }
}

/**
 * chardet lists a Unicode encoding only if the bytes are valid in it. Its ranking is by the letter frequencies of prose,
 * and says nothing about rows of figures.
 */
function detectEncoding(bytes: Buffer): Encoding {
  // It takes 10 ms to load, and most files are ASCII.
  const { analyse }: typeof import('chardet') = createRequire(import.meta.url)('chardet');
  const sample = Buffer.alloc(SAMPLE_BYTES, ' ');
  const start = bytes.findIndex((byte) => byte > 127);
  bytes.copy(sample, 0, start);
  const matches = analyse(sample);
  return UNICODE.find((encoding) => matches.some(({ name }) => name === encoding)) ?? 'Windows-1252';
}

/** The length without any last bytes that may be part of a character. */
const wholeLength = (bytes: Buffer) => bytes.findLastIndex((byte) => byte < 128) + 1;

/** Some bytes as text, with `\n` for every kind of line end. They may be a file's first bytes, and are not checked. */
export const textOfBytes = (bytes: Buffer, charset = new Charset()): string =>
  normalise(charset.decoder()(bytes.subarray(0, wholeLength(bytes))));

/** The same for a whole stream, which is checked. */
export async function* textOf(chunks: AsyncIterable<Buffer>, charset = new Charset()): AsyncGenerator<string> {
  const decode = charset.decoder();
  let rest: Buffer = Buffer.alloc(0);
  let lineEnd = '';
  for await (const chunk of chunks) {
    const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    const whole = bytes.subarray(0, wholeLength(bytes));
    rest = bytes.subarray(whole.length);
    if (rest.length > LIMITS.lineBytes) throw lineTooLong('a line');
    charset.check(whole);
    const text = lineEnd + decode(whole);
    // The other half of a CRLF may open the next chunk.
    lineEnd = text.endsWith('\r') ? '\r' : '';
    yield normalise(lineEnd ? text.slice(0, -1) : text);
  }
  charset.check(rest);
  yield normalise(lineEnd + decode(rest));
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
