import { availableParallelism } from 'node:os';
import type { RowCollector } from '../collect/row-collector.js';
import type { Content } from '../containers/content.js';
import { Absorber, Meanings } from './absorber.js';
import { type Block, blocksOf } from './blocks.js';
import type { ScanPlan } from './plan.js';
import { Scanner } from './scanner.js';
import type { ScanThread } from './threads.js';

export interface ScanTuning {
  /** A smaller table is read before a scanner would have been set up. */
  readonly leastRows: number;
  readonly blockBytes: number;
  readonly threads: number;
  /** A thread takes as long to start as about this many blocks take to scan. */
  readonly blocksBeforeThreads: number;
  /** Whether to wait while they start. It is quicker to scan meanwhile, but a small file may then never reach them. */
  readonly waitsForThreads?: boolean;
  readonly workerScript: URL;
}

/** The main thread reads, hashes and sorts, and cannot keep more than three scanners busy. */
export const USUAL_TUNING: ScanTuning = {
  leastRows: 100,
  blockBytes: 1024 * 1024,
  threads: Math.min(3, availableParallelism() - 1),
  blocksBeforeThreads: 8,
  workerScript: new URL('scan-worker.js', import.meta.url),
};

const BLOCKS_A_THREAD = 4;

/** The plan for a table whose rows are regular enough to scan. */
function planOf({ reader, table, values, marks }: RowCollector): ScanPlan | undefined {
  const { delimiter } = table.splitting;
  const isOneByte = /^[\t -~]$/.test(delimiter) && !/[ "]/.test(delimiter);
  if (!reader.regular || !isOneByte) return undefined;
  // A mark is part of a row's key, and the key of a marked row is never learned, so the collector sees each of them.
  const series = [...new Set([...reader.regular.series, ...marks.map(({ column }) => column)])];
  return { ...reader.regular, series, delimiter, width: table.columns.keys.length, ignoresOffsets: !values.times.zone };
}

async function scanBytes(content: Content, plan: ScanPlan, absorber: Absorber, tuning: ScanTuning): Promise<boolean> {
  const own = { scanner: new Scanner(plan), meanings: new Meanings() };
  const threads: { thread: ScanThread; meanings: Meanings }[] = [];
  /** In the file's order. A block's `lines` are known once it has been scanned. */
  const queue: { block: Block; meanings: Meanings; lines: number | undefined; answer?: Promise<void> }[] = [];
  const scanHere = (block: Block) => own.scanner.scan(block.bytes, block.start, block.end, block.lines);
  const enqueue = (block: Block) => {
    // When every thread has enough to go on with, this one would only wait.
    const helper = threads.find(({ thread }) => thread.backlog < BLOCKS_A_THREAD);
    const entry: (typeof queue)[number] = {
      block,
      meanings: (helper ?? own).meanings,
      lines: helper ? undefined : scanHere(block),
    };
    if (helper)
      entry.answer = helper.thread.scan(block).then((lines) => {
        if (lines === undefined) entry.meanings = own.meanings;
        entry.lines = lines ?? scanHere(block);
      });
    queue.push(entry);
  };
  /** Absorbs what is ready, and waits for more until no more than `most` blocks are left. */
  const absorb = async (max: number) => {
    for (let [next] = queue; next && (next.lines !== undefined || queue.length > max); [next] = queue) {
      if (next.lines === undefined) await next.answer;
      if (!absorber.take(next.block, next.lines ?? 0, next.meanings)) return false;
      queue.shift();
    }
    return true;
  };

  const inUse = (tuning.threads + 1) * BLOCKS_A_THREAD;
  let [blocks, isWhole] = [0, true];
  try {
    for await (const block of blocksOf(content, tuning.blockBytes, inUse)) {
      isWhole = block !== undefined;
      if (!block) break;
      if (blocks++ === tuning.blocksBeforeThreads) {
        const { ScanThread } = await import('./threads.js');
        while (threads.length < tuning.threads)
          threads.push({ thread: new ScanThread(tuning.workerScript, plan), meanings: new Meanings() });
        if (tuning.waitsForThreads) await Promise.all(threads.map(({ thread }) => thread.started));
      }
      enqueue(block);
      if (!(await absorb(inUse))) return false;
    }
    if (!(await absorb(0))) return false;
    return isWhole;
  } finally {
    await Promise.all(threads.map(({ thread }) => thread.end()));
  }
}

/** Reads a table's rows: by the scanner as far as they are regular, and by csv-parse from there on. */
export async function readRows(collected: RowCollector, tuning: ScanTuning | null): Promise<number> {
  const { splitting, firstLine, columns } = collected.table;
  const width = columns.keys.length;
  const plan = tuning && splitting.sample.length >= tuning.leastRows && splitting.bytes && planOf(collected);
  if (!plan) return splitting.read(collected, { line: firstLine, width });
  const absorber = new Absorber(collected, plan, firstLine, splitting.bytes.linesBefore);
  const isWhole = await scanBytes(splitting.bytes.content, plan, absorber, tuning);
  const { line, isRowOpen } = absorber.finish();
  return isWhole && !isRowOpen ? absorber.line : splitting.read(collected, { line, width });
}
