import { DAWN, DUSK, formatMoment, formatTime } from '../domain/time.js';
import type { StoredPeriod } from '../store/periods.js';
import type { Fields } from './rows.js';
import type { Column } from './text.js';

/** Scripts rely on these names. A null station is every station, and a null time no limit. */
export const PERIOD_FIELDS: Fields<StoredPeriod> = {
  id: ({ id }) => id,
  kind: ({ kind }) => kind,
  station: ({ station }) => station,
  since: ({ since }) => (since === DAWN ? null : formatTime(since)),
  until: ({ until }) => (until === DUSK ? null : formatTime(until)),
  note: ({ note }) => note || null,
  realTraffic: ({ realTraffic }) => realTraffic,
};

export const PERIOD_COLUMNS: readonly Column<StoredPeriod>[] = [
  { heading: 'period', cell: ({ id }) => String(id), align: 'right' },
  { heading: 'kind', cell: ({ kind, realTraffic }) => (realTraffic ? `${kind} (real traffic)` : kind) },
  { heading: 'station', cell: ({ station }) => station ?? 'all' },
  { heading: 'since', cell: ({ since }) => (since === DAWN ? 'always' : formatMoment(since)) },
  { heading: 'until', cell: ({ until }) => (until === DUSK ? 'further notice' : formatMoment(until)) },
  { heading: 'note', cell: ({ note }) => note, cut: 'end' },
];
