import { NO_OFFSET } from '../../domain/offsets.js';
import { instancesOf } from '../../util/wasm.js';
import { LF } from './ascii.js';
import { type ScanPlan, TIME_FORMATS } from './plan.js';
import module from './scanner.wasm';

/** See scanner.as.ts. */
interface Kernel {
  begin(delimiter: number, minWidth: number, width: number, series: number, time: number, volumes: number): void;
  setTimeFormat(format: number, ignoresOffsets: number, noOffset: number): void;
  scan(length: number, position: number): number;
  columnsAt(): number;
  inputAt(): number;
  outputAt(): number;
  tokenCount(): number;
}

/** So many bytes are scanned at a time, which keeps the work in the processor's cache. */
const PIECE = 32 * 1024;
/** A kernel that has held more tokens than this is not kept, so that its memory is freed. */
const MAX_TOKENS_KEPT = 10_000;

/** `Buffer.copy` takes four times as long where either side is shared between threads. */
const copy = (source: Buffer, target: Buffer, at: number) => target.fill(source, at, at + source.length);

const newKernel = instancesOf<Kernel>(module);
/** Making one takes longer than reading a small file. */
let spare: ReturnType<typeof newKernel> | undefined;

/**
 * Turns whole lines of bytes into numbers. Each line is taken by itself, so a file can be cut between any two and
 * given to any thread. The scanner decides nothing: a line that is not plainly a row is only marked.
 */
export class Scanner {
  private readonly kernel = spare ?? newKernel();

  constructor({ delimiter, minWidth, width, series, time, volumes, timeFormat, ignoresOffsets }: ScanPlan) {
    const { kernel } = this;
    spare = undefined;
    new Int32Array(kernel.memory.buffer, kernel.columnsAt()).set([...series, ...time, ...volumes]);
    kernel.begin(delimiter.charCodeAt(0), minWidth, width, series.length, time.length, volumes.length);
    kernel.setTimeFormat(TIME_FORMATS.indexOf(timeFormat), Number(ignoresOffsets), NO_OFFSET);
  }

  /** Scans `[start, end)`, whose last byte is a line feed, into `lines`. Returns how many numbers that has filled. */
  scan(bytes: Buffer, start: number, end: number, lines: Int32Array): number {
    const { kernel } = this;
    const [memory, output] = [Buffer.from(kernel.memory.buffer), Buffer.from(lines.buffer)];
    const [inputAt, outputAt] = [kernel.inputAt(), kernel.outputAt()];
    let filled = 0;
    for (let from = start, until = start; from < end; from = until) {
      until = end - from <= PIECE ? end : bytes.indexOf(LF, from + PIECE - 1) + 1;
      copy(bytes.subarray(from, until), memory, inputAt);
      const numbers = kernel.scan(until - from, from);
      copy(memory.subarray(outputAt, outputAt + 4 * numbers), output, 4 * filled);
      filled += numbers;
    }
    return filled;
  }

  /** Call it after the last scan. */
  release(): void {
    if (this.kernel.tokenCount() <= MAX_TOKENS_KEPT) spare = this.kernel;
  }
}
