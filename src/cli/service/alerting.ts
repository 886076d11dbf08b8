import { setMaxListeners } from 'node:events';
import { DEFAULT_CONFIG } from '../../app/options/options.js';
import type { Basics } from '../../app/options/resolved.js';
import { INCIDENT_FIELDS } from '../../render/incidents.js';
import { rowOf } from '../../render/rows.js';
import { Undelivered } from '../../sinks/alerts/channel.js';
import { connect } from '../../sinks/alerts/connect.js';
import { makeRounds } from '../../sinks/alerts/rounds.js';
import { type Route, routesIn } from '../../sinks/alerts/routes.js';
import { doubtsOn } from '../../sinks/alerts/selection.js';
import { AlertSender } from '../../sinks/alerts/sender.js';
import { Store } from '../../store/store.js';
import { logger, note, warn } from '../output/terminal.js';
import { withStore } from '../state.js';

type Options = Basics & { readonly publicUrl?: string };

export const routesOf = ({ alertRoutes, config }: Basics): Route[] =>
  routesIn(alertRoutes ?? {}, config ?? DEFAULT_CONFIG);

export const channelOf = (route: Route, { publicUrl: dashboard }: Options) =>
  connect(route, { env: process.env, dashboard, rowOf: (incident) => rowOf(INCIDENT_FIELDS, incident) });

/** Every route is checked, and has its place in the state, before `work` begins. */
export async function withAlertSenders<T>(
  options: Options,
  routes: readonly Route[],
  work: (couriers: readonly AlertSender[]) => Promise<T>,
): Promise<T> {
  const channels = await Promise.all(routes.map((route) => channelOf(route, options)));
  return withStore(options, Store.open, async (store) => {
    for (const route of routes) for (const doubt of doubtsOn(store, route)) warn(`alert ${route.name}: ${doubt}`);
    const couriers = routes.map((route, at) => new AlertSender(store, route, channels[at]!, warn));
    try {
      return await work(couriers);
    } finally {
      for (const courier of couriers) courier.resign();
    }
  });
}

/** One try at all that waits, by all routes at once. Gives each one's number of messages, or why it failed. */
export function deliverNow(couriers: readonly AlertSender[], signal: AbortSignal, isEarly = false) {
  setMaxListeners(0, signal);
  return Promise.all(
    couriers.map(async (courier) => {
      const { name } = courier.route;
      if (!courier.takeCharge()) return { name, sent: null, error: null };
      try {
        return { name, sent: await courier.deliver(signal, isEarly), error: null };
      } catch (error) {
        if (!(error instanceof Undelivered)) throw error;
        return { name, sent: 0, error: error.message };
      }
    }),
  );
}

/** Sends alerts for as long as `work` lasts. */
export const alertingDuring = <T>(options: Options, work: () => Promise<T>): Promise<T> =>
  withAlertSenders(options, routesOf(options), async (couriers) => {
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    if (couriers.length > 0)
      note(`Alerts go to ${couriers.map(({ route }) => `${route.name} (${route.type})`).join(', ')}.`);
    const rounds = couriers.map((courier) => makeRounds(courier, stop.signal, { note: logger.note, warn }));
    try {
      return await work();
    } finally {
      stop.abort();
      await Promise.all(rounds);
    }
  });

/** Sends the alerts that `work` gives rise to, once it is done. */
export const alertingAfter = <T>(options: Options, signal: AbortSignal, work: () => Promise<T>): Promise<T> =>
  withAlertSenders(options, routesOf(options), async (couriers) => {
    const result = await work();
    for (const { name, error } of await deliverNow(couriers, signal))
      if (error) warn(`alert ${name}: ${error}. It is kept for the next run`);
    return result;
  });
