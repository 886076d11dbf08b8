import { formatDate, HOUR, type Minute } from '../domain/time.js';
import type { Store } from '../store/store.js';
import { counted, grouped } from '../util/text.js';
import type { Fields } from './rows.js';
import type { Column } from './text.js';

/** One place's weather, or one file's road events. */
export interface ContextSource {
  readonly kind: 'hourly weather' | 'daily weather' | 'road events';
  readonly file: number;
  readonly path: string;
  readonly first: Minute;
  readonly last: Minute;
  readonly name?: string;
  readonly lon?: number | null;
  readonly lat?: number | null;
  readonly clock?: string;
  readonly events?: number;
  /** The stations that take weather from it and have counts in its time. */
  readonly stations?: number;
}

export function contextSources({ weather, roadEvents, stations }: Store): ContextSource[] {
  const all = weather.sources();
  const served = stations
    .counted()
    .flatMap((own) =>
      weather.sourcesFor(own, all).filter(({ first, last }) => first <= own.last && last + 24 * HOUR > own.first),
    );
  const sources: ContextSource[] = [
    ...all.map((source) => ({
      ...source,
      kind: source.minutes === HOUR ? ('hourly weather' as const) : ('daily weather' as const),
      stations: served.filter((own) => own === source).length,
    })),
    ...roadEvents.sources().map((source) => ({ ...source, kind: 'road events' as const })),
  ];
  return sources.sort((a, b) => a.file - b.file);
}

/** Scripts rely on these names: add to them, never change them. */
export const SOURCE_FIELDS: Fields<ContextSource> = {
  kind: ({ kind }) => kind,
  file: ({ path }) => path,
  first: ({ first }) => formatDate(first),
  last: ({ last }) => formatDate(last),
  name: ({ name }) => name || null,
  lon: ({ lon }) => lon ?? null,
  lat: ({ lat }) => lat ?? null,
  times: ({ clock }) => clock ?? null,
  stations: ({ stations }) => stations ?? null,
  events: ({ events }) => events ?? null,
};

export const SOURCE_COLUMNS: readonly Column<ContextSource>[] = [
  { heading: 'file', cell: ({ path }) => path, cut: 'start' },
  { heading: 'holds', cell: ({ kind, events }) => (events === undefined ? kind : counted(events, 'road event')) },
  { heading: 'first', cell: ({ first }) => formatDate(first) },
  { heading: 'last', cell: ({ last }) => formatDate(last) },
  { heading: 'stations', cell: ({ stations }) => (stations === undefined ? '' : grouped(stations)), align: 'right' },
  {
    heading: 'place',
    cell: ({ name, lat = null, lon }) => [name, lat !== null && `${lat},${lon}`].filter(Boolean).join(' '),
  },
  { heading: 'times', cell: ({ clock }) => clock ?? '' },
];
