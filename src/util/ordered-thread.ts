import { Worker } from 'node:worker_threads';

/** A thread that answers each message, in order. It is no pool: it keeps something from one message to the next. */
export class OrderedThread<Question, Answer> {
  /** Settles once it has started, or has failed to. */
  readonly started: Promise<unknown>;
  private readonly worker: Worker;
  private readonly waiting: ((answer: Answer | undefined) => void)[] = [];
  private state: 'starting' | 'ready' | 'failed' = 'starting';

  /** The script sends one message unasked, to say that it is ready. */
  constructor(script: URL, workerData?: unknown) {
    this.worker = new Worker(script, { workerData, resourceLimits: { maxYoungGenerationSizeMb: 2 } });
    this.started = new Promise((answer) => this.waiting.push(answer));
    this.worker.on('message', (answer: Answer) => {
      this.state = 'ready';
      this.waiting.shift()?.(answer);
    });
    this.worker.on('error', () => {
      this.state = 'failed';
      for (const answer of this.waiting.splice(0)) answer(undefined);
    });
  }

  /** The messages that it has yet to answer. Infinite while it is starting, and if it has failed. */
  get backlog(): number {
    return this.state === 'ready' ? this.waiting.length : Number.POSITIVE_INFINITY;
  }

  /** Undefined if the thread has failed, and the caller must do the work itself. */
  async ask(question: Question): Promise<Answer | undefined> {
    if (this.state === 'failed') return undefined;
    this.worker.postMessage(question);
    return new Promise((answer) => this.waiting.push(answer));
  }

  async end(): Promise<void> {
    await this.worker.terminate();
  }
}
