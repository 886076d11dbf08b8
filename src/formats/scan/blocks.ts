import type { Content } from '../containers/content.js';
import { LF } from './ascii.js';
import { LINE_FIELDS, PADDING } from './plan.js';

/** Room in front of a block for the start of a line from the one before. A longer line is left to csv-parse. */
const MAX_LINE = 32 * 1024;

/** Whole lines of a file, and room for what a scanner makes of them. Other threads see the same memory. */
export interface Block {
  readonly bytes: Buffer;
  readonly lines: Int32Array;
  start: number;
  end: number;
}

/** At worst every byte is a line, but the system gives no memory to the pages that are never touched. */
function newBlock(size: number): Block {
  const bytes = Buffer.from(new SharedArrayBuffer(Math.min(MAX_LINE, 16 * size) + size + PADDING));
  return { bytes, lines: new Int32Array(new SharedArrayBuffer((size + 1) * LINE_FIELDS * 4)), start: 0, end: 0 };
}

/**
 * Cuts content into blocks of at most `size` new bytes. `inUse` of them may be held at a time: then the memory of the
 * oldest is used again. Ends with undefined if a line is too long for a block.
 */
export async function* blocksOf(content: Content, size: number, inUse: number): AsyncGenerator<Block | undefined> {
  const capacity = Math.min(size, Math.max(4096, content.size ?? size));
  const ring: Block[] = [];
  let turn = 0;
  const current = () => {
    ring[turn % (inUse + 1)] ??= newBlock(capacity);
    return ring[turn % (inUse + 1)]!;
  };
  const lead = current().bytes.length - capacity - PADDING;
  let rest = Buffer.alloc(0);
  const next = (length: number) => {
    const block = current();
    block.start = lead - rest.length;
    rest.copy(block.bytes, block.start);
    block.end = block.start + block.bytes.subarray(block.start, lead + length).lastIndexOf(LF) + 1;
    rest = Buffer.from(block.bytes.subarray(block.end, lead + length));
    if (block.end > block.start) turn++;
    return block;
  };

  for await (const chunk of content.chunks(() => current().bytes.subarray(lead, lead + capacity)))
    for (let at = 0; at < chunk.length; at += capacity) {
      const length = Math.min(capacity, chunk.length - at);
      if (chunk.buffer !== current().bytes.buffer) chunk.copy(current().bytes, lead, at, at + length);
      const block = next(length);
      if (block.end > block.start) yield block;
      if (rest.length > lead) return yield undefined;
    }
  if (rest.length > 0) {
    current().bytes[lead] = LF;
    yield next(1);
  }
}
