import { DAY, MAX_TIME, MIN_TIME } from '../../domain/time.js';
import type { CountedStation } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { countRows } from './count-rows.js';
import { byDate, isWithin } from './dates.js';
import { withoutFaults } from './faults.js';
import { estimatesFor } from './fill.js';
import type { ExportRow } from './row.js';
import { type Outcome, PERIOD_MINUTES, type Selection } from './selection.js';
import { snapshotOf } from './snapshot.js';
import { sumRows } from './sum-rows.js';

/** The rows of one station and date. It is never empty. */
export type Batch = readonly ExportRow[];

/** Station by station, in time order. Faults go first, then gaps are filled, and last the counts are summed. */
export function* batchesOf(
  store: Store,
  stations: readonly CountedStation[],
  { since = MIN_TIME, until = MAX_TIME, per, clean, fill }: Selection,
  outcome: Outcome,
): Generator<Batch> {
  const period = { since, until };
  const onRemoved = (start: number) => {
    if (isWithin(period, start)) outcome.cleaned++;
  };
  for (const { key } of stations) {
    const snapshot = snapshotOf(store, key, period);
    if (!snapshot) continue;
    if (snapshot.station.dirtyFrom !== null) outcome.unjudged++;
    const kept = clean ? withoutFaults(snapshot.days, snapshot.faults, onRemoved) : snapshot.days;
    const estimates = fill ? estimatesFor(snapshot, kept, period, outcome) : [];
    const rowsOf = per ? sumRows(snapshot, period, PERIOD_MINUTES[per], outcome) : countRows(snapshot, period);
    for (const [date, parts] of byDate([...kept, ...estimates])) {
      const rows = date + DAY > since && date < until ? rowsOf(date, parts) : [];
      outcome.rows += rows.length;
      if (rows.length > 0) yield rows;
    }
  }
}
