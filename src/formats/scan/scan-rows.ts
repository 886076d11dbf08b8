import { availableParallelism } from 'node:os';
import { maxOf } from '../../util/aggregate.js';
import { OrderedThread } from '../../util/ordered-thread.js';
import type { RowCollector } from '../collect/row-collector.js';
import type { Content } from '../containers/content.js';
import { forEachRow } from '../layouts/header-rows.js';
import { type Block, BlockReader, blocksOf, TokenValues } from './block-reader.js';
import type { ScanPlan } from './plan.js';
import { Scanner } from './scanner.js';

export interface ScanTuning {
  /** A smaller table is read before a scanner would have been set up. */
  readonly minRows: number;
  readonly blockBytes: number;
  readonly threads: number;
  /** A thread takes as long to start as about this many blocks take to scan. */
  readonly blocksBeforeThreads: number;
  /** Whether to wait while they start. It is quicker to scan meanwhile, but a small file may then never reach them. */
  readonly waitsForThreads?: boolean;
  readonly workerScript: URL;
}

/** The main thread reads and sorts, and cannot keep more than three scanners busy. */
export const DEFAULT_TUNING: ScanTuning = {
  minRows: 100,
  blockBytes: 1024 * 1024,
  threads: Math.min(3, availableParallelism() - 1),
  blocksBeforeThreads: 8,
  workerScript: new URL('scan-worker.js', import.meta.url),
};

const BLOCKS_A_THREAD = 4;

function planOf(collector: RowCollector): ScanPlan | undefined {
  const { reader, table, values, statusColumns, columnReader } = collector;
  const { regular } = reader;
  const { delimiter } = table.splitting;
  const isOneByte = /^[\t -~]$/.test(delimiter) && !/[ "]/.test(delimiter);
  const volumes = reader.volumes.map(({ column }) => column);
  if (!regular || !isOneByte || (columnReader && volumes.length > 1)) return undefined;
  // A status is part of a row's key, so the collector sees the first row with each.
  const series = [...new Set([...regular.series, ...statusColumns.map(({ column }) => column)])];
  const lastRead = maxOf([...series, ...regular.time, ...volumes]);
  return {
    ...regular,
    series,
    volumes,
    delimiter,
    minWidth: Math.max(collector.width, lastRead + 1, columnReader?.scannedWidth ?? 0),
    width: table.columns.keys.length,
    ignoresOffsets: !values.times.zone,
  };
}

/** Returns false if csv-parse must read on from where it stopped. */
async function scanBytes(content: Content, plan: ScanPlan, blockReader: BlockReader, tuning: ScanTuning) {
  const main = { scanner: new Scanner(plan), tokenValues: new TokenValues() };
  const threads: { thread: OrderedThread<Block, number>; tokenValues: TokenValues }[] = [];
  /** In the file's order. Once a block has been scanned, `filled` is how many numbers that gave. */
  const queue: { block: Block; tokenValues: TokenValues; filled: number | undefined; pending?: Promise<void> }[] = [];
  const scanHere = (block: Block) => main.scanner.scan(block.bytes, block.start, block.end, block.lines);
  const enqueue = (block: Block) => {
    // When every thread has enough to go on with, this one would only wait.
    const worker = threads.find(({ thread }) => thread.backlog < BLOCKS_A_THREAD);
    const entry: (typeof queue)[number] = {
      block,
      tokenValues: (worker ?? main).tokenValues,
      filled: worker ? undefined : scanHere(block),
    };
    if (worker)
      entry.pending = worker.thread.ask(block).then((filled) => {
        if (filled === undefined) entry.tokenValues = main.tokenValues;
        entry.filled = filled ?? scanHere(block);
      });
    queue.push(entry);
  };
  /** Reads what is ready, and waits for more until no more than `max` blocks are left. */
  const drain = async (max: number) => {
    for (let [next] = queue; next && (next.filled !== undefined || queue.length > max); [next] = queue) {
      if (next.filled === undefined) await next.pending;
      if (!blockReader.read(next.block, next.filled ?? 0, next.tokenValues)) return false;
      queue.shift();
    }
    return true;
  };

  const inUse = (tuning.threads + 1) * BLOCKS_A_THREAD;
  let blocks = 0;
  try {
    for await (const block of blocksOf(content, tuning.blockBytes, inUse)) {
      if (!block) return await drain(0).then(() => false);
      if (blocks++ === tuning.blocksBeforeThreads) {
        while (threads.length < tuning.threads)
          threads.push({ thread: new OrderedThread(tuning.workerScript, plan), tokenValues: new TokenValues() });
        if (tuning.waitsForThreads) await Promise.all(threads.map(({ thread }) => thread.started));
      }
      enqueue(block);
      if (!(await drain(inUse))) return false;
    }
    return await drain(0);
  } finally {
    main.scanner.release();
    await Promise.all(threads.map(({ thread }) => thread.end()));
  }
}

/** Reads a table's rows: by the scanner as far as they are regular, and by csv-parse from there on. */
export async function readRows(collector: RowCollector, tuning: ScanTuning | null): Promise<number> {
  const { table } = collector;
  const { splitting, firstLine } = table;
  const plan = tuning && splitting.sample.length >= tuning.minRows && splitting.bytes && planOf(collector);
  if (!plan) return forEachRow(table, collector);
  const blockReader = new BlockReader(collector, plan, splitting.bytes.charset, firstLine, splitting.bytes.linesBefore);
  const isWhole = await scanBytes(splitting.bytes.content, plan, blockReader, tuning);
  const { line, isRowOpen } = blockReader.finish();
  return isWhole && !isRowOpen ? blockReader.line : forEachRow(table, collector, line);
}
