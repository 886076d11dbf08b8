import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { Kvm } from '@nats-io/kv';
import { Objm } from '@nats-io/obj';
import { nanos } from '@nats-io/transport-node';
import { DIRECTION_PAIRS } from '../domain/station.js';
import { DEFAULT_SETTINGS, type StateSettings } from '../domain/verdict.js';
import { Failure, UsageError } from '../util/errors.js';
import { counted } from '../util/text.js';
import type { Control } from './nats/control.js';
import type { Link } from './nats/link.js';
import type { Channel } from './nats/names.js';
import type { Policy } from './policy.js';

/** Raise it with any change to what the parts of a cluster say to each other. */
const FORMAT = 1;
export const CLUSTER_CONFIG = 'charter';
const DEFAULT_PARTITIONS = 12;
const DEAD_LETTER_MS = 30 * 24 * 3600 * 1000;
/** Whoever wrote the charter is given so long to make the streams. */
const FOUNDER_MS = 20_000;

/** What all parts of a cluster agree on. */
export interface ClusterConfig {
  readonly format: number;
  /** Tells it from an earlier cluster of the same name, whose states are of no use to it. */
  readonly id: string;
  readonly partitions: number;
  readonly replicas: number;
  /** The opposite directions that were known when it was made. One learned later must move no station. */
  readonly directions: readonly string[];
  readonly hasStreams: boolean;
  readonly policy: Policy;
}

/** What holds if there is no cluster yet. */
export interface Wishes {
  readonly partitions?: number | undefined;
  readonly replicas?: number | undefined;
  readonly settings: Partial<StateSettings>;
}

async function makeStreams(link: Link, signal: AbortSignal, { partitions, replicas }: ClusterConfig): Promise<void> {
  const { names, manager } = link;
  const make = ({ stream, subject, bell }: Channel, maxAge = 0) =>
    link.persist(signal, () =>
      manager.streams.add({
        name: stream,
        subjects: [subject],
        num_replicas: replicas,
        max_age: nanos(maxAge),
        republish: { src: subject, dest: bell, headers_only: true },
      }),
    );
  await Promise.all([
    ...Array.from({ length: partitions }, (_, number) => make(names.partition(number))),
    ...[names.counts, names.results, names.records, names.predictions].map((channel) => make(channel)),
    make(names.dead, DEAD_LETTER_MS),
    link.persist(signal, () => new Objm(manager.jetstream()).create(names.snapshots, { replicas })),
  ]);
}

function check(charter: ClusterConfig, name: string, wishes: Wishes | undefined): void {
  if (charter.format !== FORMAT)
    throw new Failure(
      `the cluster ${name} has format ${charter.format}, and this atrwatch ${FORMAT}. Upgrade atrwatch`,
    );
  for (const fixed of ['partitions', 'replicas'] as const)
    if ((wishes?.[fixed] ?? charter[fixed]) !== charter[fixed])
      throw new UsageError(
        `the cluster ${name} was made with --${fixed} ${charter[fixed]}, and that cannot change. Leave it out, or give another --cluster`,
      );
}

/** The cluster's charter. With wishes, a cluster that is not there is made. */
export async function clusterConfigOf(
  link: Link,
  control: Control,
  signal: AbortSignal,
  wishes?: Wishes,
): Promise<ClusterConfig> {
  const { cluster: name, logger } = link.options;
  const replicas = wishes?.replicas ?? (link.isLoneServer ? 1 : 3);
  const absent = () => new Failure(`there is no cluster called ${name} on these servers. To begin one: cluster work`);
  if (!(await link.persist(signal, () => control.exists()))) {
    if (!wishes) throw absent();
    if (replicas > 1 && link.isLoneServer)
      throw new UsageError(`a lone server cannot keep ${replicas} replicas; leave out --replicas`);
    const buckets = new Kvm(link.manager.jetstream());
    await link.persist(signal, () => buckets.create(link.names.control, { replicas, allow_direct: false }));
  }
  const id = randomUUID();
  for (const began = performance.now(); ; ) {
    const read = await link.persist(signal, () => control.get<ClusterConfig>(CLUSTER_CONFIG));
    const write = (charter: ClusterConfig) => link.persist(signal, () => control.swap(CLUSTER_CONFIG, charter, read));
    if (read) check(read.value, name, wishes);
    if (read?.value.hasStreams) return read.value;
    if (!wishes) throw absent();
    if (!read) {
      const { partitions = DEFAULT_PARTITIONS, settings } = wishes;
      const policy = { settings: { ...DEFAULT_SETTINGS, ...settings }, exclusions: [] };
      await write({ format: FORMAT, id, partitions, replicas, directions: DIRECTION_PAIRS, hasStreams: false, policy });
    } else if (read.value.id === id || performance.now() - began > FOUNDER_MS) {
      await makeStreams(link, signal, read.value);
      await write({ ...read.value, hasStreams: true });
      logger.note(
        `made the cluster ${name}, with ${counted(read.value.partitions, 'partition')} and ${counted(read.value.replicas, 'replica')}`,
      );
    } else await setTimeout(200, undefined, { signal });
  }
}
