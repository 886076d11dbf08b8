import type { DayCounts } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { paddingOf } from '../../domain/padding.js';
import { dayStart, MAX_TIME, MIN_TIME } from '../../domain/time.js';
import type { DayVerdicts, StateSettings } from '../../domain/verdict.js';
import { type CountedStation, isCounted } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import type { Fault } from './faults.js';

/** One station as of one moment. It is all that an export holds in memory, and a slow reader keeps no transaction open. */
export interface Snapshot {
  readonly station: CountedStation;
  readonly settings: StateSettings;
  /** All its counts: baselines and estimates rest on those outside the period too. */
  readonly days: readonly DayCounts[];
  /** Those of the period that are up to date. */
  readonly verdicts: readonly DayVerdicts[];
  readonly faults: readonly Fault[];
}

/** Undefined if the station has no counts near the period. */
export function snapshotOf(store: Store, key: number, { since, until }: Period): Snapshot | undefined {
  return store.read(() => {
    const station = store.stations.get(key);
    if (!isCounted(station) || dayStart(station.first) >= until || station.last < dayStart(since)) return undefined;
    const days = store.blocks.days(key, MIN_TIME, MAX_TIME);
    return {
      station,
      settings: store.settings.get(),
      days,
      verdicts: store.verdicts.days(key, dayStart(since), station.dirtyFrom ?? MAX_TIME),
      faults: store.incidents
        .faults(key)
        .map(({ kind, start, end, minutes }) => ({ kind, since: start, until: end + minutes }))
        .concat(paddingOf(days).map((zeros) => ({ kind: 'padding', ...zeros }))),
    };
  });
}
