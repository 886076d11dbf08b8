import type { RouteState } from '../render/lists.js';
import type { AlertRoute } from '../sinks/common/route.js';
import { eventsFor, filterOf, routeWarnings } from '../sinks/common/route.js';
import type { ReadStore } from '../store/store.js';

export async function routeState(store: ReadStore, route: AlertRoute): Promise<RouteState> {
  const box = store.events.outboxOf(route.name);
  const from = box?.event ?? (route.replays ? 0 : store.events.incidents.lastId());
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
