import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { WATCH_OPTIONS } from '../../app/options/counts.js';
import { hasAlerts, stateFolder } from '../../app/options/resolved.js';
import { watchFolder, watchOnce, watchOptions } from '../../app/watch.js';
import { statOf } from '../../formats/find-files.js';
import type { WriteSession } from '../../pipeline/session.js';
import { anomalyLogPath } from '../../sinks/anomaly-log.js';
import { incidentLogPath } from '../../sinks/incident-log.js';
import { claimWatch } from '../../store/locks.js';
import { explainStoreError } from '../../store/state-errors.js';
import { Failure, messageOf, UsageError } from '../../util/errors.js';
import { counted } from '../../util/text.js';
import type { RunningServer } from '../../web/server.js';
import type { Action, Invocation } from '../command.js';
import { incidentPrinter } from '../output/event-lines.js';
import { batchHeader, exitCode, printBatch, printSummary } from '../output/outcome.js';
import { logger, note, print, shownPath } from '../output/terminal.js';
import { ConfigReloader } from '../service/config-reloader.js';
import type { GivenModels } from '../service/given-models.js';
import { retryOnDiskErrors } from '../service/retry.js';
import { stopSignal, untilStopped } from '../signals.js';
import { printCacheStats, writing } from '../state.js';

type WatchInvocation = Invocation<typeof WATCH_OPTIONS>;
type Options = WatchInvocation['options'];

export function prepareFolder(folder: string, options: Omit<Options, 'model'>): void {
  if (resolve(folder) === resolve(stateFolder(options)))
    throw new UsageError(`${folder} is the state folder; watch another`);
  const found = statOf(folder);
  if (found?.isDirectory()) return;
  if (found) throw new UsageError(`${folder} is a file. Give watch a folder, or give the file to replay or ingest`);
  if (options.once) throw new Failure(`${folder}: no such folder; check the path`);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new Failure(`${folder}: no such folder, and it cannot be made (${messageOf(error)})`);
  }
  logger.note(`there was no folder ${folder}, so it has been made`);
}

type Handlers = GivenModels['handlers'] | undefined;

async function once(session: WriteSession, folder: string, options: Options, handlers: Handlers): Promise<number> {
  const { store } = session;
  const printNewIncidents = incidentPrinter(store, options.format);
  const outcome = await watchOnce(session, folder, {
    ...watchOptions(options, handlers),
    onBatch(batch) {
      printNewIncidents();
      printBatch(store, batch, options);
    },
  });
  if (outcome.files.length === 0) note(`Nothing new in ${folder}.`);
  await printSummary(store, outcome, options);
  printCacheStats(store, options);
  return exitCode(outcome, options);
}

async function live(
  invocation: WatchInvocation,
  folder: string,
  handlers: Handlers,
  signal: AbortSignal,
  server?: RunningServer,
): Promise<number> {
  const { options } = invocation;
  const totals = { files: 0, anomalies: 0, rejected: 0 };
  const config = new ConfigReloader(invocation);
  const watching = (session: WriteSession, onRecovered: () => void) => {
    const printNewIncidents = incidentPrinter(session.store, options.format);
    return watchFolder(session, folder, {
      ...watchOptions(options, handlers),
      readConfig: config.latest,
      poll: options.poll ?? false,
      silence: options.silence,
      onIncidents: printNewIncidents,
      reloadConfig: () => config.changed(),
      onWatching() {
        onRecovered();
        const [incidents, anomalies] = [incidentLogPath, anomalyLogPath].map((pathIn) =>
          shownPath(resolve(pathIn(session.store.folder))),
        );
        note(`Watching ${folder}. Incidents go to ${incidents}, and anomalies to ${anomalies}. Ctrl-C stops.`);
      },
      onBatch(batch) {
        totals.files += batch.files.filter(({ root }) => root === null).length;
        totals.anomalies += batch.tally.anomalies;
        for (const { rejected } of batch.files) totals.rejected += rejected;
        printNewIncidents();
        printBatch(session.store, batch, options);
        printCacheStats(session.store, options);
        server?.reportMemoStats(session.store.baselines.stats);
      },
    });
  };

  await print(batchHeader(options.format ?? 'table'));
  await untilStopped(
    retryOnDiskErrors(signal, (onRecovered) =>
      writing('watch', options, (session) => watching(session, onRecovered), { signal, isLive: true }),
    ),
  );
  note(
    `Stopped watching, after ${counted(totals.files, 'file')} with ${counted(totals.anomalies, 'anomaly', 'anomalies')}.`,
  );
  return options.strict && totals.rejected > 0 ? 1 : 0;
}

/** The watcher, with the server and the alerts around it where they are asked for. */
async function watch(invocation: WatchInvocation, folder: string, models: GivenModels | undefined) {
  const { options } = invocation;
  const handlers = models?.handlers;
  const signal = stopSignal();
  const work = async () => {
    if (options.once)
      return writing('watch', options, (session) => once(session, folder, options, handlers), { signal, isLive: true });
    if (!options.serve) return live(invocation, folder, handlers, signal);
    const { servingDuring } = await import('../service/serving.js');
    const extras = { watched: resolve(folder), models: models?.served() ?? [] };
    return servingDuring(options, extras, signal, (serverSignal, server) =>
      live(invocation, folder, handlers, serverSignal, server),
    );
  };
  if (!hasAlerts(options)) return work();
  const { alertingAfter, alertingDuring } = await import('../service/alerting.js');
  return options.once ? alertingAfter(options, signal, work) : alertingDuring(options, work);
}

export const run: Action<typeof WATCH_OPTIONS> = async (invocation) => {
  const { options } = invocation;
  const [folder = '.'] = invocation.words;
  if (options.once && options.serve) throw new UsageError('give --once or --serve, not both');
  const { model } = options;
  const models = model ? await (await import('../service/given-models.js')).givenModels(model) : undefined;
  prepareFolder(folder, options);
  let release: () => void;
  try {
    release = claimWatch(stateFolder(options), resolve(folder));
  } catch (error) {
    throw explainStoreError(error, stateFolder(options));
  }
  try {
    return await watch(invocation, folder, models);
  } finally {
    release();
  }
};
