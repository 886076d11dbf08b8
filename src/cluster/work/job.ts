import type { Cluster } from '../cluster.js';
import { LEASE_MS, type Lease, RateMeter } from '../leases.js';
import type { Message, Topic } from '../nats/link.js';
import { Reader, TrimmedError } from '../nats/reader.js';

/** How far a stream has been processed: all that follows from its messages up to `sequence` has been published. */
interface Progress {
  sequence: number;
  /** Counts or records, since this process took it over. */
  done: number;
}

/** What a job is given for as long as its worker holds the lease. */
export interface JobContext {
  readonly cluster: Cluster;
  /** It begins as the previous owner left it, and the job moves it on. */
  readonly progress: Progress;
  /** The lease is lost, and the job must stop at once. */
  readonly signal: AbortSignal;
  /** The job is to be handed over, and should finish its batch. */
  readonly handover: AbortSignal;
}

export type Job = (context: JobContext) => Promise<void>;

/** A job that runs for as long as its lease is renewed. */
export class LeasedJob {
  readonly ended: Promise<void>;
  hasEnded = false;
  private readonly handover = new AbortController();
  private readonly progress: Progress;
  private readonly meter = new RateMeter();
  private readonly lost = new AbortController();
  private readonly expiry = setTimeout(() => this.lose(), LEASE_MS);

  constructor(cluster: Cluster, job: Job, sequence: number, onFailure: (error: unknown) => void) {
    this.progress = { sequence, done: 0 };
    const { signal } = this.lost;
    this.ended = job({ cluster, progress: this.progress, signal, handover: this.handover.signal })
      .catch((error) => {
        // A stream is trimmed ahead of a job only by a worker that has taken it over.
        if (!signal.aborted && !(error instanceof TrimmedError)) onFailure(error);
      })
      .finally(() => {
        clearTimeout(this.expiry);
        this.hasEnded = true;
      });
  }

  get isLost(): boolean {
    return this.lost.signal.aborted;
  }

  /** Whether the job is meant to go on. */
  get isActive(): boolean {
    return !this.isLost && !this.handover.signal.aborted;
  }

  /** Has the job finish its batch and end. */
  handOver(): void {
    this.handover.abort();
  }

  leaseFor(owner: string | null): Lease {
    const { sequence, done } = this.progress;
    return { owner, sequence, rate: owner === null ? 0 : this.meter.rateAt(done) };
  }

  renewed(): void {
    if (!this.hasEnded) this.expiry.refresh();
  }

  lose(): void {
    this.lost.abort();
  }
}

const BATCH_BYTES = 512 * 1024;
const TRIM_MS = 10_000;

/**
 * Runs a stateless job over a stream. The stream is trimmed behind it. After a takeover some
 * messages are processed twice, which their reader must allow for. `handle` returns how many items it found.
 */
export async function consume(
  { cluster: { link }, progress, signal, handover }: JobContext,
  topic: Topic,
  handle: (messages: readonly Message[]) => Promise<number>,
): Promise<void> {
  let trimmed = { upTo: (await link.range(signal, topic)).first - 1, at: performance.now() };
  progress.sequence = Math.max(progress.sequence, trimmed.upTo);
  const reader = new Reader(link, signal, topic, progress.sequence);
  try {
    while (!handover.aborted) {
      const messages = await reader.read(BATCH_BYTES);
      if (messages.length > 0) {
        progress.done += await handle(messages);
        progress.sequence = messages.at(-1)!.sequence;
      } else await reader.wait(handover);
      if (progress.sequence === trimmed.upTo || performance.now() - trimmed.at < TRIM_MS) continue;
      trimmed = { upTo: progress.sequence, at: performance.now() };
      await link.trim(signal, topic, trimmed.upTo);
    }
  } finally {
    reader.close();
  }
}
