import { join } from 'node:path';
import type { StateSettings } from '../domain/verdict.js';
import { dashed, FIXED } from '../pipeline/begin.js';
import { loadDetectorModules } from '../pipeline/detector-modules.js';
import { Store } from '../store/store.js';
import { Failure, UsageError } from '../util/errors.js';
import { CLUSTER_CONFIG, type ClusterConfig, clusterConfigOf, type Wishes } from './config.js';
import { Control, type Entry } from './nats/control.js';
import { Link, type LinkOptions } from './nats/link.js';
import type { Channel } from './nats/names.js';
import { Partitioning } from './partition.js';
import { changedSettings, configHashOf, type Policy, settingText } from './policy.js';

/** A wrong setting that reached the charter would stop every worker. */
function checkSettings({ holidays, detectorModules = [] }: Partial<StateSettings>): void {
  loadDetectorModules(detectorModules);
  if (!holidays) return;
  const store = Store.empty('');
  try {
    store.calendar.check(holidays);
  } finally {
    store.close();
  }
}

/** One process's part in a cluster. */
export class Cluster {
  readonly partitions: readonly Channel[];
  readonly partitioning: Partitioning;

  private constructor(
    readonly link: Link,
    readonly control: Control,
    /** As it was on joining. Only its policy ever changes. */
    readonly charter: ClusterConfig,
  ) {
    this.partitions = Array.from({ length: charter.partitions }, (_, number) => link.names.partition(number));
    this.partitioning = new Partitioning(charter);
  }

  /** Does `work` as a member. Without wishes, the cluster must be there. */
  static async with<T>(
    options: LinkOptions & { readonly wishes?: Wishes },
    work: (cluster: Cluster) => Promise<T>,
  ): Promise<T> {
    checkSettings(options.wishes?.settings ?? {});
    const link = await Link.open(options);
    try {
      const control = await Control.of(link);
      return await work(
        new Cluster(link, control, await clusterConfigOf(link, control, options.signal, options.wishes)),
      );
    } finally {
      await link.connection.close();
    }
  }

  get name(): string {
    return this.link.options.cluster;
  }

  /** Where workers and publishers keep their own files, out of the way of an ordinary state in the same folder. */
  folderIn(state: string): string {
    return join(state, 'cluster', `${this.name}-${this.charter.id.slice(0, 8)}`);
  }

  async policy(signal: AbortSignal): Promise<Policy> {
    return (await this.read(signal)).value.policy;
  }

  /** Changes the policy for all, and gives it as it then is. */
  async amend(signal: AbortSignal, change: (policy: Policy) => Policy): Promise<Policy> {
    for (;;) {
      const read = await this.read(signal);
      const [before, policy] = [read.value.policy, change(read.value.policy)];
      if (configHashOf(policy) === configHashOf(before)) return before;
      const changed = changedSettings(before.settings, policy.settings);
      const fixed = FIXED.find((name) => name in changed);
      if (fixed && (await this.hasCounts(signal)))
        throw new UsageError(
          `the cluster ${this.name} has counts, so ${dashed(fixed)} cannot change. Leave it out, or give another --cluster`,
        );
      if (!(await this.link.persist(signal, () => this.control.swap(CLUSTER_CONFIG, { ...read.value, policy }, read))))
        continue;
      const flags = Object.entries(changed).map(settingText).join(' and ');
      this.link.options.logger.note(`the whole cluster now has ${flags || 'the changed exclusions'}`);
      return policy;
    }
  }

  set(signal: AbortSignal, given: Partial<StateSettings>): Promise<Policy> {
    return this.amend(signal, (policy) => ({ ...policy, settings: { ...policy.settings, ...given } }));
  }

  /** Reads the charter, with one try. It fails if another cluster has taken this one's name, and so its streams. */
  async confirm(): Promise<Entry<ClusterConfig>> {
    const read = await this.control.get<ClusterConfig>(CLUSTER_CONFIG);
    if (!read) throw new Error('it has no charter');
    if (read.value.id === this.charter.id) return read;
    throw new Failure(`the cluster ${this.name} has been made anew, without what it held. Start this command again`);
  }

  private async hasCounts(signal: AbortSignal): Promise<boolean> {
    const spans = await Promise.all(this.partitions.map((channel) => this.link.span(signal, channel)));
    return spans.some(({ last }) => last > 0);
  }

  private read(signal: AbortSignal) {
    return this.link.persist(signal, () => this.confirm());
  }
}
