import { formatMoment, formatTime, MAX_TIME, MIN_TIME } from '../domain/time.js';
import type { StoredPeriod } from '../store/periods.js';
import type { Fields } from './rows.js';
import type { Column } from './text.js';

/** Scripts rely on these names. A null station is every station, and a null time no limit. */
export const PERIOD_FIELDS: Fields<StoredPeriod> = {
  id: ({ id }) => id,
  kind: ({ kind }) => kind,
  station: ({ station }) => station,
  since: ({ since }) => (since === MIN_TIME ? null : formatTime(since)),
  until: ({ until }) => (until === MAX_TIME ? null : formatTime(until)),
  note: ({ note }) => note || null,
  realTraffic: ({ realTraffic }) => realTraffic,
};

export const PERIOD_COLUMNS: readonly Column<StoredPeriod>[] = [
  { heading: 'period', cell: ({ id }) => String(id), align: 'right' },
  { heading: 'kind', cell: ({ kind, realTraffic }) => (realTraffic ? `${kind} (real traffic)` : kind) },
  { heading: 'station', cell: ({ station }) => station ?? 'all' },
  { heading: 'since', cell: ({ since }) => (since === MIN_TIME ? 'always' : formatMoment(since)) },
  { heading: 'until', cell: ({ until }) => (until === MAX_TIME ? 'further notice' : formatMoment(until)) },
  { heading: 'note', cell: ({ note }) => note, cut: 'end' },
];
