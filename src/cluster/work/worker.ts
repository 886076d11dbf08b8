import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { holdLock } from '../../store/session-locks.js';
import { explainStoreError } from '../../store/state-errors.js';
import { codeOf } from '../../util/errors.js';
import type { Cluster } from '../cluster.js';
import { BEAT_MS, INTAKE, LEASE_MS, type Lease, SCORING, Stillness, shareOf } from '../leases.js';
import type { Entry } from '../nats/control.js';
import { Holding } from './holding.js';
import { intake } from './intake.js';
import type { Job } from './job.js';
import { partitionJob } from './partition-job.js';
import { turns } from './turns.js';

/** While one batch waits for NATS, another has the processor. More would only keep the leases waiting. */
const BATCHES_AT_ONCE = 2;
/** A worker that is told to stop has so long to store its snapshots. */
const LEAVING_MS = 60_000;

export interface WorkerOptions {
  readonly state: string;
  readonly signal: AbortSignal;
  /** For a worker that has a model. */
  readonly scoring?: Job | undefined;
  /** Told the jobs that it holds, whenever they change. */
  readonly onShare: (worker: string, jobs: readonly string[]) => void;
}

/** The first folder that no living worker has. So several can share a `--state`, and a restarted one finds its files. */
function claimFolder(parent: string): { folder: string; release: () => void } {
  for (let number = 1; ; number++)
    try {
      const folder = join(parent, `worker-${number}`);
      mkdirSync(folder, { recursive: true });
      return { folder, release: holdLock(join(folder, 'lock'), 50) };
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY') throw explainStoreError(error, parent);
    }
}

/**
 * Leases only spare work. Two workers that both believe they hold a partition each have a state of their own, read the
 * same messages and publish results that agree, so no pause or lost connection can make the answer wrong.
 */
class Worker {
  readonly id = `${hostname().replace(/[^\w-]/g, '-')}-${process.pid}-${randomBytes(2).toString('hex')}`;
  readonly holdings = new Map<string, Holding>();
  readonly failures: unknown[] = [];
  private readonly stillness = new Stillness();

  constructor(
    private readonly cluster: Cluster,
    private readonly jobs: ReadonlyMap<string, Job>,
  ) {}

  /** Renews what it holds, hands over what is beyond its share, and takes what is free within it. */
  async beat(isLeaving: boolean): Promise<void> {
    const { control, partitions } = this.cluster;
    try {
      await this.cluster.confirm();
      const [workers, leases] = await Promise.all([
        control.all('worker'),
        control.all<Lease>('lease'),
        control.put(`worker.${this.id}`, {}),
      ]);
      const dead = [...workers].filter(([id, entry]) => id !== this.id && this.stillness.hasLapsed(id, entry));
      for (const [id] of dead) workers.delete(id);
      const share = isLeaving ? 0 : shareOf(this.id, [...new Set([this.id, ...workers.keys()])], partitions.length);
      await Promise.all([
        ...this.plan(leases, share, isLeaving),
        ...dead.map(([id]) => control.remove(`worker.${id}`)),
      ]);
    } catch (error) {
      this.stillness.reset();
      throw error;
    }
  }

  private plan(leases: ReadonlyMap<string, Entry<Lease>>, share: number, isLeaving: boolean): Promise<void>[] {
    const steps: Promise<void>[] = [];
    const free: string[] = [];
    let room = share;
    const fits = (name: string) => ([INTAKE, SCORING].includes(name) ? !isLeaving : room-- > 0);
    for (const name of this.jobs.keys()) {
      const [read, holding] = [leases.get(name), this.holdings.get(name)];
      const isOwn = read?.value.owner === this.id;
      if (holding && !isOwn) holding.lose();
      if (holding?.isKept && !fits(name)) holding.handOver();
      if (holding) steps.push(this.renew(name, holding, isOwn ? read : undefined));
      else if (!read || read.value.owner === null || isOwn || this.stillness.hasLapsed(name, read)) free.push(name);
    }
    // Workers that start together each begin elsewhere in the list, and so seldom ask for the same.
    free.push(...free.splice(0, Math.floor(Math.random() * free.length)));
    return [...steps, ...free.filter(fits).map((name) => this.take(name, leases.get(name)))];
  }

  private async renew(name: string, holding: Holding, read: Entry<Lease> | undefined): Promise<void> {
    const { hasEnded } = holding;
    const isRenewed =
      read && (await this.cluster.control.swap(`lease.${name}`, holding.leaseFor(hasEnded ? null : this.id), read));
    if (hasEnded) this.holdings.delete(name);
    else if (isRenewed) holding.renewed();
    else holding.lose();
  }

  private async take(name: string, read: Entry<Lease> | undefined): Promise<void> {
    const lease: Lease = { owner: this.id, sequence: read?.value.sequence ?? 0, rate: 0 };
    if (!(await this.cluster.control.swap(`lease.${name}`, lease, read)) || this.holdings.has(name)) return;
    this.holdings.set(
      name,
      new Holding(this.cluster, this.jobs.get(name)!, lease.sequence, (error) => this.failures.push(error)),
    );
  }
}

/** Takes a fair share of the cluster's work until it is told to stop, and then hands it over. */
export async function work(cluster: Cluster, { state, signal, scoring, onShare }: WorkerOptions): Promise<void> {
  const { link, control, partitions } = cluster;
  const { folder, release } = claimFolder(cluster.folderIn(state));
  const inTurn = turns(BATCHES_AT_ONCE);
  const jobs = new Map<string, Job>([
    ...partitions.map((_, partition): [string, Job] => [
      String(partition),
      partitionJob({ partition, folder: join(folder, `partition-${partition}`), inTurn }),
    ]),
    [INTAKE, intake],
  ]);
  if (scoring) jobs.set(SCORING, scoring);
  const worker = new Worker(cluster, jobs);
  const { holdings, failures } = worker;
  try {
    for (let told: string | undefined; !signal.aborted && failures.length === 0; ) {
      const next = setTimeout(BEAT_MS, undefined, { signal }).catch(() => {});
      await link.persist(signal, () => worker.beat(false)).catch((error) => signal.aborted || failures.push(error));
      const held = [...jobs.keys()].filter((name) => holdings.get(name)?.isLost === false);
      if (held.join() !== told) onShare(worker.id, held);
      told = held.join();
      await next;
    }
    // Once NATS has not answered for the length of a lease, there is nothing left to hand over.
    for (const giveUp = AbortSignal.timeout(LEAVING_MS); holdings.size > 0; await setTimeout(BEAT_MS / 10))
      await link.persist(giveUp.aborted ? giveUp : AbortSignal.timeout(LEASE_MS), () => worker.beat(true));
    await control.remove(`worker.${worker.id}`);
  } catch {
    link.options.logger.note('stopping without a handover; the other workers take over when the leases lapse');
  } finally {
    for (const holding of holdings.values()) holding.lose();
    await Promise.all([...holdings.values()].map(({ ended }) => ended));
    release();
  }
  if (failures.length > 0) throw failures[0];
}
