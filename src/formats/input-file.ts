import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { codeOf, messageOf } from '../util/errors.js';
import { openScratchFile, writeWhole } from './collect/spool.js';
import type { Content, Unpacking } from './containers/content.js';
import { type MemberHash, memberHashes } from './containers/members.js';
import { InputError, TruncatedInput } from './errors.js';
import { newHasher } from './hasher.js';

export const STANDARD_INPUT = '-';

const CHUNK = 256 * 1024;

const NOT_FOUND = 'no such file or folder; check the path';
const DENIED = 'permission denied; make it readable for this user';
const SYSTEM_REASONS: Record<string, string> = { ENOENT: NOT_FOUND, ENOTDIR: NOT_FOUND, EACCES: DENIED, EPERM: DENIED };

const asInputError = (error: unknown) =>
  error instanceof InputError
    ? error
    : new InputError(SYSTEM_REASONS[codeOf(error)] ?? `it cannot be read (${messageOf(error)})`);

const changed = () => new TruncatedInput('it changed while it was being read; try again when it is complete');

/** When a file last changed, in milliseconds. A copy can keep its source's mtime, but not its ctime. */
export const changedAt = ({ mtimeMs, ctimeMs }: Stats): number => Math.max(mtimeMs, ctimeMs);

export interface Fingerprint {
  readonly bytes: number;
  /** See `changedAt`. */
  readonly modified: number;
  readonly sha256: string;
  /** Not unique: it is reused, and a large one has been rounded. */
  readonly inode: number;
  /** If it is a gzip or zip, the files in it that are read. */
  readonly members: readonly MemberHash[];
}

let standardInput: Promise<number> | undefined;

/** A file may have to be read twice, and standard input can be read only once. So it is copied to the disk. */
async function copyOfStandardInput(): Promise<number> {
  if (process.stdin.isTTY) throw new InputError('nothing is piped in; give a file, or pipe one into the command');
  const descriptor = openScratchFile(tmpdir());
  let size = 0;
  for await (const chunk of process.stdin) {
    writeWhole(descriptor, chunk, size);
    size += chunk.length;
  }
  return descriptor;
}

async function descriptorOf(path: string): Promise<number> {
  if (path === STANDARD_INPUT) {
    standardInput ??= copyOfStandardInput();
    return standardInput;
  }
  // Opening a named pipe would wait for ever.
  const kind = statSync(path);
  if (kind.isDirectory()) throw new InputError('the folder cannot be listed; make it readable for this user');
  if (!kind.isFile()) throw new InputError('it is a pipe or device; pipe its content in as -, or save it to a file');
  return openSync(path, 'r');
}

/** An open file. Every pass over it sees the same bytes, even if it grows or is renamed over meanwhile. */
export class InputFile {
  private sha256: string | undefined;
  private unpacking: Unpacking = { hashes: new Map(), skipped: new Set(), isOldestFirst: false };
  /** Called as reading goes on, with the share that is done. It may throw, to stop it. */
  onProgress: ((share: number) => void) | undefined;

  /** Stops the parsing of a workbook, which makes no progress that could be reported. */
  signal: AbortSignal | undefined;

  private constructor(
    readonly path: string,
    private readonly descriptor: number,
    readonly size: number,
    readonly modified: number,
    readonly inode: number,
  ) {}

  /** Opens a file for the length of `work`. `name` is the path that it goes by, which is never opened. */
  static async use<T>(path: string, work: (file: InputFile) => Promise<T>, name = path): Promise<T> {
    const descriptor = await descriptorOf(path).catch((error) => Promise.reject(asInputError(error)));
    try {
      const stats = fstatSync(descriptor);
      return await work(new InputFile(name, descriptor, stats.size, changedAt(stats), stats.ino % 2 ** 53));
    } finally {
      if (path !== STANDARD_INPUT) closeSync(descriptor);
    }
  }

  get content(): Content {
    return { ...this.contentFrom(0), seekable: this, unpacking: this.unpacking, signal: this.signal };
  }

  /** From now on a zip is read as the watcher would take its files: the oldest first, and without these. */
  skipMembers(members: readonly MemberHash[]): void {
    const skipped = new Set(members.map(({ position }) => position));
    this.unpacking = { hashes: this.unpacking.hashes, skipped, isOldestFirst: true };
  }

  upTo(size: number): InputFile {
    return size === this.size ? this : new InputFile(this.path, this.descriptor, size, this.modified, this.inode);
  }

  /** Its bytes from a position on. They are hashed only if that is 0. */
  contentFrom(position: number): Content {
    const chunks = (allocate?: () => Buffer) => this.chunks(allocate, position);
    return { path: this.path, part: '', containers: [], size: this.size - position, chunks };
  }

  /** The hash that it had when it was so long, if it has only grown since. */
  async hashOfFirst(bytes: number): Promise<string> {
    const hash = createHash('sha256');
    for await (const chunk of this.upTo(bytes).chunks(undefined, 0, false)) hash.update(chunk);
    const first = hash.copy().digest('hex');
    for await (const chunk of this.chunks(undefined, bytes)) hash.update(chunk);
    this.sha256 ??= hash.digest('hex');
    return first;
  }

  /** Throws if its bytes have been written over since they were hashed. Growth, a rename or deletion do no harm. */
  async checkUnchanged(): Promise<void> {
    if (changedAt(fstatSync(this.descriptor)) === this.modified) return;
    const again = new InputFile(this.path, this.descriptor, this.size, this.modified, this.inode);
    if ((await again.hash()) !== (await this.hash())) throw changed();
  }

  async fingerprint(): Promise<Fingerprint> {
    const members = await memberHashes(this.content);
    return { bytes: this.size, modified: this.modified, inode: this.inode, sha256: await this.hash(), members };
  }

  async hash(): Promise<string> {
    if (this.sha256 === undefined) for await (const _ of this.chunks());
    return this.sha256 ?? '';
  }

  /** Less than `length` only at the end of the file. */
  async read(position: number, length: number): Promise<Buffer> {
    return this.fill(Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - position))), position);
  }

  /** The system reads ahead by itself, and Node's thread pool would only add to the work. */
  private fill(buffer: Buffer, position: number): Buffer {
    try {
      for (let done = 0; done < buffer.length; ) {
        const got = readSync(this.descriptor, buffer, done, buffer.length - done, position + done);
        if (got === 0) throw changed();
        done += got;
      }
    } catch (error) {
      throw asInputError(error);
    }
    return buffer;
  }

  private async *chunks(allocate?: () => Buffer, from = 0, mayHash = from === 0): AsyncGenerator<Buffer> {
    const isShared = allocate?.().buffer instanceof SharedArrayBuffer;
    const hasher = mayHash && this.sha256 === undefined ? newHasher(isShared ? this.size : 0) : undefined;
    try {
      for (let position = from; position < this.size; ) {
        // Yields to the event loop, so that Ctrl-C is handled.
        if (position > from) await setImmediate();
        const rest = this.size - position;
        const buffer = allocate?.().subarray(0, rest) ?? Buffer.allocUnsafe(Math.min(CHUNK, rest));
        await hasher?.release(buffer);
        const chunk = this.fill(buffer, position);
        hasher?.update(chunk);
        position += chunk.length;
        this.onProgress?.(position / this.size);
        yield chunk;
      }
      this.sha256 ??= await hasher?.digest();
    } finally {
      await hasher?.end();
    }
  }
}
