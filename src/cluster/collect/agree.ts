import type { Run } from '../../pipeline/session.js';
import { Failure } from '../../util/errors.js';
import type { Cluster } from '../cluster.js';
import { adopt, type Policy, policyOf, premiseOf, rebased } from '../policy.js';

/** Ties a state to a cluster for good. One that has other counts, or another cluster's, is refused. */
export function bind(run: Run, cluster: Cluster): void {
  const { store } = run;
  const { id } = cluster.charter;
  store.write(() => {
    const bound = store.cluster.get<string>('id');
    if (bound === undefined ? store.stations.hasAny() : bound !== id)
      throw new Failure(
        `the state in ${store.folder} has the counts of ${bound ? 'another cluster' : 'files that the workers never saw'}; give another --state`,
      );
    store.cluster.set('id', id);
    store.cluster.openEntry(run, `cluster ${cluster.name}`);
  });
}

/** Passes on the settings and exclusions that people have changed in this state, and takes those changed elsewhere. */
export async function agree(run: Run, cluster: Cluster): Promise<void> {
  const { store, signal } = run;
  for (let isAgreed = false; !isAgreed; ) {
    const [own, agreed] = [policyOf(store), store.cluster.get<Policy>('policy')];
    const policy = await cluster.amend(signal, (theirs) => rebased(agreed ?? own, own, theirs));
    if (agreed && [agreed, own].every((other) => premiseOf(other) === premiseOf(policy))) return;
    isAgreed = store.write(() => {
      const isStill = premiseOf(policyOf(store)) === premiseOf(own);
      if (isStill) adopt(run, policy);
      store.cluster.set('policy', isStill ? policy : own);
      return isStill;
    });
  }
}
