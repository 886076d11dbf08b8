import type { Cluster } from './cluster.js';
import { INTAKE, LEASE_MS, type Lease, SCORING } from './leases.js';
import type { Entry } from './nats/control.js';
import type { Channel } from './nats/names.js';
import { messageFrom } from './nats/reader.js';

export const COLLECTOR = 'collector';

/** A stream, and how its reader is doing. */
export interface Standing {
  readonly subject: string;
  /** Null if nobody has lately said that it reads it. */
  readonly owner: string | null;
  readonly messages: number;
  /** The messages still to be dealt with, and how long the first of them has waited. */
  readonly lag: number;
  readonly lagSeconds: number;
  readonly rate: number;
}

const isFresh = ({ at }: Entry<unknown>) => Date.now() - at < LEASE_MS;

async function standingOf(
  { link }: Cluster,
  signal: AbortSignal,
  channel: Channel,
  lease: Entry<Lease> | undefined,
): Promise<Standing> {
  const { owner = null, sequence = 0, rate = 0 } = lease?.value ?? {};
  const { first, last } = await link.span(signal, channel);
  const lag = Math.max(0, last - Math.max(sequence, first - 1));
  const waiting = lag > 0 ? await messageFrom(link, signal, channel, sequence + 1) : undefined;
  const isHeld = lease !== undefined && isFresh(lease);
  return {
    subject: channel.subject,
    owner: isHeld ? owner : null,
    messages: last,
    lag,
    lagSeconds: waiting ? Math.max(0, Math.round((Date.now() - waiting.at) / 1000)) : 0,
    rate: isHeld ? rate : 0,
  };
}

/** The intake and then the partitions: in the order in which counts pass, so that none slips by unseen. */
export async function upstreamOf(cluster: Cluster, signal: AbortSignal) {
  const { link, control, partitions } = cluster;
  const leases = await link.persist(signal, () => control.all<Lease>('lease'));
  const standing = (channel: Channel, job: string) => standingOf(cluster, signal, channel, leases.get(job));
  const counts = await standing(link.names.counts, INTAKE);
  const [records, ...own] = await Promise.all([
    standing(link.names.records, SCORING),
    ...partitions.map((channel, number) => standing(channel, String(number))),
  ]);
  return { counts: [counts, ...own], records };
}

async function workersOf({ link, control }: Cluster, signal: AbortSignal): Promise<string[]> {
  const workers = await link.persist(signal, () => control.all('worker'));
  return [...workers].flatMap(([id, entry]) => (isFresh(entry) ? id : [])).sort();
}

/** A sentence for each kind of worker that is needed and does not run. */
export async function lackingWorkers(cluster: Cluster, signal: AbortSignal): Promise<string[]> {
  const { link, control, name } = cluster;
  const scoring = await link.persist(signal, () => control.get<Lease>(`lease.${SCORING}`));
  const { owner, lag } = await standingOf(cluster, signal, link.names.records, scoring);
  const hasWorker = (await workersOf(cluster, signal)).length > 0;
  return [
    ...(hasWorker ? [] : [`the cluster ${name} has no worker, so its counts wait. Start one with: cluster work`]),
    ...(owner === null && lag > 0
      ? ['no worker has a model, so event records wait. Start one with: cluster work --model FILE']
      : []),
  ];
}

export async function statusOf(cluster: Cluster, signal: AbortSignal) {
  const { link, control, charter } = cluster;
  const { counts, records } = await upstreamOf(cluster, signal);
  const collector = await link.persist(signal, () => control.get<Lease>(COLLECTOR));
  const dead = await link.span(signal, link.names.dead);
  return {
    cluster: cluster.name,
    partitions: charter.partitions,
    replicas: charter.replicas,
    workers: await workersOf(cluster, signal),
    deadLetters: dead.last + 1 - dead.first,
    settings: charter.policy.settings,
    streams: [
      ...counts,
      await standingOf(cluster, signal, link.names.results, collector),
      ...(records.messages > 0 || records.owner !== null ? [records] : []),
    ],
  };
}
