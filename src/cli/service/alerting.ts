import { setMaxListeners } from 'node:events';
import { type AlertOptions, alertSinkFor, routesOf, sendAlerts, withOpenSinks } from '../../app/alerts.js';
import { withStore } from '../../app/state.js';
import { publishInBackground } from '../../pipeline/sink.js';
import type { AlertSink } from '../../sinks/common/alert-sink.js';
import type { AlertRoute } from '../../sinks/common/route.js';
import { Store } from '../../store/store.js';
import { logger, note, warn } from '../output/terminal.js';

/** A missing secret is found before a state is made. */
export async function withAlertSinks<T>(
  options: AlertOptions,
  work: (store: Store, sinks: readonly AlertSink[]) => Promise<T>,
  routes: readonly AlertRoute[] = routesOf(options),
): Promise<T> {
  const sinks = routes.map((route) => alertSinkFor(route, options, warn));
  return withStore(options, Store.open, (store) => withOpenSinks(store, sinks, warn, () => work(store, sinks)));
}

/** Sends alerts for as long as `work` lasts. */
export const alertingDuring = <T>(options: AlertOptions, work: () => Promise<T>): Promise<T> =>
  withAlertSinks(options, async (store, sinks) => {
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    if (sinks.length > 0) note(`Alerts go to ${sinks.map(({ name, route }) => `${name} (${route.type})`).join(', ')}.`);
    const running = sinks.map((sink) => publishInBackground(store, sink, stop.signal, { note: logger.note, warn }));
    try {
      return await work();
    } finally {
      stop.abort();
      await Promise.all(running);
    }
  });

/** Sends the alerts that `work` gives rise to, once it is done. */
export const alertingAfter = <T>(options: AlertOptions, signal: AbortSignal, work: () => Promise<T>): Promise<T> =>
  withAlertSinks(options, async (store, sinks) => {
    const result = await work();
    for (const { name, error } of await sendAlerts(store, sinks, signal))
      if (error) warn(`alert ${name}: ${error}. It is kept for the next run`);
    return result;
  });
