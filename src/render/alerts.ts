import type { AlertRoute } from '../sinks/common/route.js';
import { eventsFor, filterOf, routeWarnings } from '../sinks/common/route.js';
import type { Store } from '../store/store.js';
import { counted, grouped } from '../util/text.js';
import type { Fields } from './rows.js';
import type { Column } from './text.js';

export async function routeState(store: Store, route: AlertRoute) {
  const box = store.outbox.of(route.name);
  const from = box?.event ?? (route.replays ? 0 : store.incidentEvents.lastId());
  const { events } = await eventsFor(store, route, from, Number.POSITIVE_INFINITY);
  return {
    route,
    stations: filterOf(store, route).stations?.length ?? null,
    doubts: routeWarnings(store, route),
    waiting: events.length + (box?.message?.events.length ?? 0),
    sent: box?.sent ?? 0,
    sentAt: box?.sentAt ? new Date(box.sentAt).toISOString() : null,
    error: box?.error ?? null,
  };
}

type RouteState = Awaited<ReturnType<typeof routeState>>;

/** Scripts rely on these names: add to them, never change them. */
export const ROUTE_FIELDS: Fields<RouteState> = {
  route: ({ route }) => route.name,
  type: ({ route }) => route.type,
  stations: ({ stations }) => stations,
  waiting: ({ waiting }) => waiting,
  sent: ({ sent }) => sent,
  sentAt: ({ sentAt }) => sentAt,
  error: ({ error }) => error,
};

const toldOf = ({ route: { severity, kinds, digestAt }, stations }: RouteState) =>
  [
    { low: 'any severity', medium: 'medium and high', high: 'high' }[severity],
    kinds?.join('/'),
    stations !== null && counted(stations, 'station'),
    digestAt && `daily at ${digestAt}`,
  ]
    .filter(Boolean)
    .join(', ');

export const ROUTE_COLUMNS: readonly Column<RouteState>[] = [
  { heading: 'route', cell: ({ route }) => route.name },
  { heading: 'type', cell: ({ route }) => route.type },
  { heading: 'for', cell: toldOf, cut: 'end' },
  { heading: 'waiting', cell: ({ waiting }) => grouped(waiting), align: 'right' },
  { heading: 'sent', cell: ({ sent }) => grouped(sent), align: 'right' },
  { heading: 'last sent', cell: ({ sentAt }) => sentAt?.replace(/:\d\d\.\d+/, '') ?? '' },
];

export const alertRemarks = ({ route: { name }, error, doubts }: RouteState): string[] => [
  ...(error ? [`${name} is failing: ${error}.`] : []),
  ...doubts.map((doubt) => `${name}: ${doubt}.`),
];
