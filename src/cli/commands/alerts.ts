import { setMaxListeners } from 'node:events';
import { DEFAULT_CONFIG } from '../../app/options/options.js';
import type { ALERTS_OPTIONS } from '../../app/options/services.js';
import { alertRemarks, ROUTE_COLUMNS, ROUTE_FIELDS, routeState } from '../../render/alerts.js';
import { paragraph, sections, table } from '../../render/text.js';
import { Undelivered } from '../../sinks/alerts/channel.js';
import type { Route } from '../../sinks/alerts/routes.js';
import { trialMessage } from '../../sinks/alerts/trial.js';
import { Failure, UsageError } from '../../util/errors.js';
import { counted, grouped, quoted } from '../../util/text.js';
import type { Action, Invocation } from '../command.js';
import { dataLines } from '../output/formats.js';
import { fail, note, print, screen } from '../output/terminal.js';
import { channelOf, deliverNow, routesOf, withAlertSenders } from '../service/alerting.js';
import { stopSignal } from '../signals.js';
import { reading, requireState } from '../state.js';

type Options = Invocation<typeof ALERTS_OPTIONS>['options'];
type Deed = (routes: readonly Route[], options: Options) => Promise<number>;

const list: Deed = (routes, options) =>
  reading(options, async (store) => {
    const { format = 'table' } = options;
    const states = await Promise.all(routes.map((route) => routeState(store, route)));
    const remarks = states.flatMap(alertRemarks).flatMap((text) => paragraph(text, screen()));
    await print(
      format === 'table'
        ? sections(table(ROUTE_COLUMNS, states, screen()), remarks)
        : dataLines(format, ROUTE_FIELDS, states),
    );
    return 0;
  });

const test: Deed = async (routes, options) => {
  const signal = stopSignal();
  setMaxListeners(0, signal);
  const tries = routes.map(async (route) => {
    try {
      const warning = await (await channelOf(route, options)).send(trialMessage(), signal);
      if (warning) throw new Undelivered(warning);
      await print([`${route.name}: sent`]);
      return 0;
    } catch (error) {
      if (!(error instanceof Undelivered || error instanceof UsageError)) throw error;
      fail(error instanceof Undelivered ? `${route.name}: ${error.message}` : error.message);
      return 1;
    }
  });
  return Math.max(...(await Promise.all(tries)));
};

const send: Deed = (routes, options) => {
  requireState(options);
  return withAlertSenders(options, routes, async (couriers) => {
    const results = await deliverNow(couriers, stopSignal(), options.digest);
    for (const { name, sent, error } of results)
      if (error) fail(`${name}: ${error}. It is kept`);
      else if (sent === null) note(`${name}: a running watcher or server sends these`);
      else await print([`${name}: ${sent === 0 ? 'nothing is due' : `sent ${counted(sent, 'message')}`}`]);
    return results.some(({ error }) => error) ? 1 : 0;
  });
};

/** A route that has left the config file can be named too, and is then forgotten. */
const skip = (names: readonly string[], routes: readonly Route[], options: Options) =>
  reading(options, async (store) => {
    for (const name of names) {
      const route = routes.find((own) => own.name === name);
      if (!route && !store.outbox.of(name)) throw noSuch(name, routes);
      const last = store.incidentEvents.lastId();
      const told = route ? `gave up ${grouped((await routeState(store, route)).waiting)} waiting` : 'forgotten';
      if (route) store.outbox.hold(name, null, last, null);
      else store.outbox.remove(name);
      await print([`${name}: ${told}`]);
    }
    return 0;
  });

const noSuch = (name: string, routes: readonly Route[]) =>
  new UsageError(`no alert is named ${quoted(name)}. There are: ${routes.map((own) => own.name).join(', ') || 'none'}`);

const DEEDS = new Map(Object.entries({ list, test, send }));

export const run: Action<typeof ALERTS_OPTIONS> = async ({ options, words: [action = 'list', ...names] }) => {
  const all = routesOf(options);
  if (action === 'skip' && names.length === 0) throw new UsageError('name the route whose alerts are to be given up');
  if (action === 'skip') return skip(names, all, options);
  const deed = DEEDS.get(action);
  if (!deed) throw new UsageError(`alerts can list, test, send or skip, and not ${quoted(action)}`);
  for (const name of names) if (!all.some((route) => route.name === name)) throw noSuch(name, all);
  if (all.length === 0) {
    const advice = `${options.config ?? DEFAULT_CONFIG} has no alerts. For Slack, add {"alerts": {"ops": {"type": "slack"}}} and set ATRWATCH_SLACK_URL; docs/alerts.md has the rest`;
    if (deed !== list) throw new Failure(advice);
    note(`${advice}.`);
  }
  return deed(names.length === 0 ? all : all.filter(({ name }) => names.includes(name)), options);
};
