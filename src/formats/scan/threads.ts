import { Worker } from 'node:worker_threads';
import type { Block } from './block-reader.js';
import type { ScanPlan } from './plan.js';

/** A scanner in a thread of its own, which answers in order. It is no pool: each thread keeps its own tokens. */
export class ScanThread {
  /** Settles once it has started, or has failed to. */
  readonly started: Promise<unknown>;
  private readonly worker: Worker;
  private readonly waiting: ((filled: number | undefined) => void)[] = [];
  private isReady = false;

  constructor(script: URL, plan: ScanPlan) {
    this.worker = new Worker(script, { workerData: plan, resourceLimits: { maxYoungGenerationSizeMb: 2 } });
    this.started = new Promise((answer) => this.waiting.push(answer));
    this.worker.on('message', (filled: number) => {
      this.isReady = true;
      this.waiting.shift()?.(filled);
    });
    this.worker.on('error', () => {
      this.isReady = false;
      for (const answer of this.waiting.splice(0)) answer(undefined);
    });
  }

  /** The blocks that it has yet to scan. One that is still starting, or has failed, takes none. */
  get backlog(): number {
    return this.isReady ? this.waiting.length : Number.POSITIVE_INFINITY;
  }

  /** What the scanner returns; or undefined if the thread failed, and the caller must scan it itself. */
  scan(block: Block): Promise<number | undefined> {
    this.worker.postMessage(block);
    return new Promise((answer) => this.waiting.push(answer));
  }

  async end(): Promise<void> {
    await this.worker.terminate();
  }
}
