import { ingestFiles } from '../../../app/ingest.js';
import { namedFiles, readConfigIn, settingsIn, stateFolder } from '../../../app/options/resolved.js';
import type { PUBLISH_OPTIONS } from '../../../app/options/services.js';
import { watchFolder, watchOptions } from '../../../app/watch.js';
import { publisherHandlers, withPublisher } from '../../../cluster/publisher.js';
import { noteMissingWorkers } from '../../../cluster/status.js';
import { afterLastCount, latestYearIfNew } from '../../../domain/cutoff.js';
import { oldestFirst } from '../../../formats/find-files.js';
import type { FileHandler } from '../../../pipeline/handlers.js';
import type { FileResult, Outcome } from '../../../pipeline/outcome.js';
import type { WriteSession } from '../../../pipeline/session.js';
import type { Fields } from '../../../render/rows.js';
import { properties } from '../../../render/rows.js';
import { fileSentence, summaryOf } from '../../../render/summary.js';
import { csvLine } from '../../../util/csv.js';
import { UsageError } from '../../../util/errors.js';
import { counted } from '../../../util/text.js';
import type { Action, Invocation } from '../../command.js';
import { dataLine, objectLines } from '../../output/formats.js';
import { exitCode, printProblems } from '../../output/outcome.js';
import { note, print, shownPath } from '../../output/terminal.js';
import { ConfigReloader } from '../../service/config-reloader.js';
import { retryOnDiskErrors } from '../../service/retry.js';
import { stopSignal, untilStopped } from '../../signals.js';
import { prepareFolder } from '../watch.js';
import { TIMEOUT_MS, withCluster } from './connect.js';

type Options = Invocation<typeof PUBLISH_OPTIONS>['options'];

/** Only the workers know which counts are new. */
const sentOf = ({ counts, repeated, corrected }: Pick<FileResult, 'counts' | 'repeated' | 'corrected'>) =>
  counts + repeated + corrected;

const SENT_FIELDS: Fields<FileResult> = {
  file: ({ path }) => path,
  ...properties('status', 'reason', 'stations'),

  counts: sentOf,
  ...properties('blank', 'rejected'),
};

function printFiles({ store }: WriteSession, { files }: Outcome, options: Options): void {
  const { format = 'table', watch } = options;
  for (const file of files) {
    const sent = `sent ${counted(sentOf(file), 'count')} at ${counted(file.stations, 'station')}`;
    const line = `${shownPath(file.path)}: ${file.status === 'accepted' && file.held === null ? sent : fileSentence(file)}`;
    if (format !== 'table' && watch) void print([dataLine(format, SENT_FIELDS, file)]);
    else if (format === 'table' && file.status !== 'refused') void print([line]);
    printProblems(store, file, { ...options, state: store.folder });
  }
}

async function publishFiles(
  session: WriteSession,
  paths: readonly string[],
  options: Options,
  handlers: FileHandler[],
): Promise<number> {
  const { from, history, format = 'table' } = options;
  const rule = from ?? (history ? afterLastCount : latestYearIfNew);
  const outcome = await ingestFiles(session, paths, readConfigIn(options), rule, { handlers });
  printFiles(session, outcome, options);
  const { files, blank, rejected, refused, ...rest } = summaryOf(outcome);
  const summary = { files, counts: sentOf(rest), blank, rejected, refused };
  if (format !== 'table') await print(objectLines(format, summary));
  return exitCode(outcome, options);
}

function publishFolder(
  session: WriteSession,
  invocation: Invocation<typeof PUBLISH_OPTIONS>,
  handlers: FileHandler[],
  onHealthy: () => void,
): Promise<void> {
  const { options, words } = invocation;
  const [folder = '.'] = words;
  const reloader = new ConfigReloader(invocation);
  return watchFolder(session, folder, {
    ...watchOptions(options, handlers),
    readConfig: reloader.latest,
    poll: options.poll ?? false,
    onIncidents() {},
    reloadConfig: () => reloader.changed(),
    onBatch: (batch) => printFiles(session, batch, options),
    onWatching() {
      onHealthy();
      note(`Watching ${folder}, and publishing what is dropped into it. Ctrl-C stops.`);
    },
  });
}

export const run: Action<typeof PUBLISH_OPTIONS> = async (invocation) => {
  const { options, words } = invocation;
  const signal = stopSignal();
  const publisher = { state: stateFolder(options), isHistory: options.history ?? false, settings: settingsIn(options) };
  if (!options.watch) {
    const paths = words.flatMap((word) => oldestFirst(namedFiles([word], options)));
    return withCluster(options, { role: 'publish', signal, timeoutMs: TIMEOUT_MS }, async (cluster) => {
      const handlers = await publisherHandlers(cluster.link, options.model);
      const code = await withPublisher(cluster, publisher, (session) =>
        publishFiles(session, paths, options, handlers),
      );
      await noteMissingWorkers(cluster);
      return code;
    });
  }
  if (words.length > 1) throw new UsageError('--watch takes one folder; run a publisher for each');
  if (options.history)
    throw new UsageError('give --watch or --history, not both. With --watch, --from sets what is history');
  prepareFolder(words[0]!, options);
  if (options.format === 'csv') await print([csvLine(Object.keys(SENT_FIELDS))]);
  await untilStopped(
    withCluster(options, { role: 'publish', signal }, async (cluster) => {
      const handlers = await publisherHandlers(cluster.link, options.model);
      await noteMissingWorkers(cluster);
      await retryOnDiskErrors(signal, (onHealthy) =>
        withPublisher(cluster, publisher, (session) => publishFolder(session, invocation, handlers, onHealthy)),
      );
    }),
  );
  note('Stopped publishing.');
  return 0;
};
