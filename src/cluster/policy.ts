import { hash } from 'node:crypto';
import { markAffected } from '../app/feedback/feedback.js';
import { DEFAULT_SETTINGS, type StateSettings } from '../domain/verdict.js';
import { applySettings, dashed } from '../pipeline/begin.js';
import type { WriteSession } from '../pipeline/session.js';
import type { Exclusion } from '../store/cluster-state.js';
import type { Store } from '../store/store.js';
import { byText } from '../util/text.js';

/** All that shapes verdicts, apart from counts and cut-offs. A cluster has one. */
export interface Policy {
  readonly settings: StateSettings;
  readonly exclusions: readonly Exclusion[];
}

/** Results in the streams carry a hash of these, so that of a period of real traffic never changes. */
const keyOfExclusion = ({ station, since, until, realTraffic = true }: Exclusion): string =>
  `${realTraffic ? '' : 'all '}${since} ${until} ${station?.id ?? ''}`;

function storedExclusions({ periods, cluster }: Store) {
  return periods
    .list()
    .filter(({ kind }) => kind === 'exclude')
    .map((period) => {
      const { key, since, until, realTraffic } = period;
      return {
        period,
        exclusion: { station: key === null ? null : cluster.identityOf(key), since, until, realTraffic },
      };
    });
}

export const policyOf = (store: Store): Policy => ({
  settings: store.settings.get(),
  exclusions: storedExclusions(store).map(({ exclusion }) => exclusion),
});

/** Two states judge alike if their policies have the same premise. */
export function configHashOf({ settings, exclusions }: Policy): string {
  const values = (Object.keys(DEFAULT_SETTINGS) as (keyof StateSettings)[]).map((name) => settings[name]);
  return hash('sha256', JSON.stringify([values, [...new Set(exclusions.map(keyOfExclusion))].sort(byText)]));
}

/** Gives a state a policy. What that changes is left due. */
export function adopt(session: WriteSession, policy: Policy): void {
  const { store } = session;
  if (configHashOf(policyOf(store)) === configHashOf(policy)) return;
  store.write(() => {
    applySettings(session, policy.settings);
    const lacking = new Map(policy.exclusions.map((exclusion) => [keyOfExclusion(exclusion), exclusion]));
    const wanted = new Set(lacking.keys());
    for (const { period, exclusion } of storedExclusions(store)) {
      lacking.delete(keyOfExclusion(exclusion));
      if (wanted.has(keyOfExclusion(exclusion))) continue;
      store.periods.remove(period.id);
      markAffected(session, period);
    }
    for (const { station, since, until, realTraffic = true } of lacking.values()) {
      const period = {
        kind: 'exclude',
        key: station && store.stations.keyOf(station),
        since,
        until,
        note: '',
        realTraffic,
      } as const;
      store.periods.add(period);
      markAffected(session, period);
    }
  });
}

/** The settings in which `to` differs from `from`. */
export const changedSettings = (from: StateSettings, to: Partial<StateSettings>): Partial<StateSettings> =>
  Object.fromEntries(
    Object.entries(to).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(from[name as keyof StateSettings]),
    ),
  );

/** `--sigma 3` */
export function settingText([name, value]: [string, unknown]): string {
  const text = String(value || '');
  return value === true ? dashed(name) : text === '' ? `no ${dashed(name)}` : `${dashed(name)} ${text}`;
}

/** `onto`, with the changes that made `to` out of `from`. */
export function rebased(from: Policy, to: Policy, onto: Policy): Policy {
  const [before, after] = [from, to].map(({ exclusions }) => new Set(exclusions.map(keyOfExclusion)));
  const kept = onto.exclusions.filter((own) => after!.has(keyOfExclusion(own)) || !before!.has(keyOfExclusion(own)));
  const added = to.exclusions.filter((own) => !before!.has(keyOfExclusion(own)));
  return {
    settings: { ...onto.settings, ...changedSettings(from.settings, to.settings) },
    exclusions: [...new Map([...kept, ...added].map((own) => [keyOfExclusion(own), own])).values()],
  };
}
