import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { sumBy } from '../../util/aggregate.js';
import { byText, grouped, printable } from '../../util/text.js';
import { damaged, InputError } from '../errors.js';
import { checkExpansion, LIMITS } from '../limits.js';
import type { Seekable } from './content.js';

const CHUNK = 256 * 1024;
const KIND = 'zip archive or workbook';

export interface Member {
  readonly name: string;
  /** Unpacked. Reading fails if the archive has it wrong. */
  readonly size: number;
  /** In milliseconds. */
  readonly modified: number;
  chunks(): AsyncIterable<Buffer>;
}

class SeekableReader extends yauzl.RandomAccessReader {
  constructor(private readonly bytes: Seekable) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const { bytes } = this;
    async function* chunks() {
      for (let at = start; at < Math.min(end, bytes.size); at += CHUNK) yield bytes.read(at, Math.min(CHUNK, end - at));
    }
    return Readable.from(chunks(), { objectMode: false });
  }
}

async function* unpack(zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new InputError('it is locked with a password; unzip it first');
  if (!entry.canDecodeFileData()) throw new InputError('it is packed by another method than deflate; unzip it first');
  // yauzl checks sizes, and leaves the checksum to its caller.
  let sum = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      sum = crc32(chunk, sum);
      yield chunk;
    }
  } catch (error) {
    throw damaged(KIND, error);
  }
  if (sum !== entry.crc32) throw damaged(KIND, 'its checksum is wrong');
}

/** The files in a zip archive, in path order. Their names are only ever shown, so none can reach the disk. */
export async function membersOf(bytes: Seekable): Promise<Member[]> {
  const members: Member[] = [];
  try {
    const options = { autoClose: false, decodeStrings: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(new SeekableReader(bytes), bytes.size, options);
    if (zip.entryCount > LIMITS.archiveFiles)
      throw new InputError(`it holds more than ${grouped(LIMITS.archiveFiles)} files; unzip it, and give the folder`);
    for await (const entry of zip.eachEntry()) {
      const name = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
      if (!name.endsWith('/'))
        members.push({
          name: printable(name),
          size: entry.uncompressedSize,
          modified: entry.getLastModDate().getTime(),
          chunks: () => unpack(zip, entry),
        });
    }
  } catch (error) {
    throw damaged(KIND, error);
  }
  const unpacked = sumBy(members, ({ size }) => size);
  checkExpansion(bytes.size, unpacked);
  return members.sort((a, b) => byText(a.name, b.name));
}
