import type { WriteSession } from '../../pipeline/session.js';
import { Failure } from '../../util/errors.js';
import type { Cluster } from '../cluster.js';
import { adopt, configHashOf, type Policy, policyOf, rebased } from '../policy.js';

/** Ties a state to a cluster for good. One that has other counts, or another cluster's, is refused. */
export function bind(session: WriteSession, cluster: Cluster): void {
  const { store } = session;
  const { id } = cluster.charter;
  store.write(() => {
    const bound = store.cluster.get<string>('id');
    if (bound === undefined ? store.stations.hasAny() : bound !== id)
      throw new Failure(
        `the state in ${store.folder} has the counts of ${bound ? 'another cluster' : 'files that the workers never saw'}; give another --state`,
      );
    store.cluster.set('id', id);
    store.cluster.openEntry(session, `cluster ${cluster.name}`);
  });
}

/** Passes on the settings and exclusions that people have changed in this state, and takes those changed elsewhere. */
export async function agree(session: WriteSession, cluster: Cluster): Promise<void> {
  const { store, signal } = session;
  for (let isAgreed = false; !isAgreed; ) {
    const [own, agreed] = [policyOf(store), store.cluster.get<Policy>('policy')];
    const policy = await cluster.amend(signal, (theirs) => rebased(agreed ?? own, own, theirs));
    if (agreed && [agreed, own].every((other) => configHashOf(other) === configHashOf(policy))) return;
    isAgreed = store.write(() => {
      const isStill = configHashOf(policyOf(store)) === configHashOf(own);
      if (isStill) adopt(session, policy);
      store.cluster.set('policy', isStill ? policy : own);
      return isStill;
    });
  }
}
