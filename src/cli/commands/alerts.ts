import { routeState, routesOf, sendAlerts, skipAlerts, testAlert } from '../../app/alerts.js';
import { DEFAULT_CONFIG } from '../../app/options/options.js';
import type { ALERTS_OPTIONS } from '../../app/options/services.js';
import { openToWriteOrEmpty, withStore } from '../../app/state.js';
import { ROUTE_COLUMNS, ROUTE_FIELDS, routeProblems } from '../../render/lists.js';
import { paragraph, sections, table } from '../../render/text.js';
import type { AlertRoute } from '../../sinks/common/route.js';
import { Failure, UsageError } from '../../util/errors.js';
import { counted, grouped, quoted } from '../../util/text.js';
import type { Action, Invocation } from '../command.js';
import { printList } from '../output/formats.js';
import { fail, note, print, screen } from '../output/terminal.js';
import { withAlertSinks } from '../service/alerting.js';
import { stopSignal } from '../signals.js';
import { reading, requireState } from '../state.js';

type Options = Invocation<typeof ALERTS_OPTIONS>['options'];
type Subcommand = (routes: readonly AlertRoute[], options: Options) => Promise<number>;

const list: Subcommand = (routes, options) =>
  reading(options, async (store) => {
    const states = await Promise.all(routes.map((route) => routeState(store, route)));
    const remarks = states.flatMap(routeProblems).flatMap((text) => paragraph(text, screen()));
    await printList(options, ROUTE_FIELDS, states, (canvas) => sections(table(ROUTE_COLUMNS, states, canvas), remarks));
    return 0;
  });

const test: Subcommand = async (routes, options) => {
  const signal = stopSignal();
  const codes = routes.map(async (route) => {
    const error = await testAlert(route, options, signal);
    if (error) fail(error);
    else await print([`${route.name}: sent`]);
    return error ? 1 : 0;
  });
  return Math.max(...(await Promise.all(codes)));
};

const send: Subcommand = async (routes, options) => {
  requireState(options);
  const results = await withAlertSinks(
    options,
    (store, sinks) => sendAlerts(store, sinks, stopSignal(), options.digest),
    routes,
  );
  for (const { name, sent, error } of results)
    if (error) fail(`${name}: ${error}. It is kept`);
    else if (sent === null) note(`${name}: a running watcher or server sends these`);
    else await print([`${name}: ${sent === 0 ? 'nothing is due' : `sent ${counted(sent, 'message')}`}`]);
  return results.some(({ error }) => error) ? 1 : 0;
};

function skip(routes: readonly AlertRoute[], options: Options, names: readonly string[]): Promise<number> {
  if (names.length === 0) throw new UsageError('name the route whose alerts are to be given up');
  return withStore(options, openToWriteOrEmpty, async (store) => {
    for (const name of names) {
      const skipped = await skipAlerts(store, routes, name);
      await print([`${name}: ${skipped === 'forgotten' ? skipped : `gave up ${grouped(skipped)} waiting`}`]);
    }
    return 0;
  });
}

const SUBCOMMANDS = new Map(Object.entries({ list, test, send }));

export const run: Action<typeof ALERTS_OPTIONS> = async ({ options, words: [action = 'list', ...names] }) => {
  if (action === 'skip') return skip(routesOf(options), options, names);
  const subcommand = SUBCOMMANDS.get(action);
  if (!subcommand) throw new UsageError(`alerts can list, test, send or skip, and not ${quoted(action)}`);
  const routes = routesOf(options, names);
  if (routes.length === 0) {
    const advice = `${options.config ?? DEFAULT_CONFIG} has no alerts. For Slack, add {"alerts": {"ops": {"type": "slack"}}} and set ATRWATCH_SLACK_URL; docs/alerts.md has the rest`;
    if (subcommand !== list) throw new Failure(advice);
    note(`${advice}.`);
  }
  return subcommand(routes, options);
};
