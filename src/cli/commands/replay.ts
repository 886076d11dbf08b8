import { sortStations } from '../../analytics/reports.js';
import { incidentDigest } from '../../app/incidents.js';
import { incidentsOf } from '../../app/ingest.js';
import type { REPLAY_OPTIONS } from '../../app/options/counts.js';
import { namedFiles, readConfigIn } from '../../app/options/resolved.js';
import { type ReplayOutcome, replay } from '../../app/replay.js';
import { reportFields } from '../../app/report.js';
import { feedOf } from '../../app/tail.js';
import { networkTable } from '../../render/report-text.js';
import { rowOf } from '../../render/rows.js';
import { paragraph, sections } from '../../render/text.js';
import type { ReadStore } from '../../store/store.js';
import { counted } from '../../util/text.js';
import type { Action, Invocation } from '../command.js';
import { colouredLine, incidentPrinter } from '../output/event-lines.js';
import { dataLines } from '../output/formats.js';
import { exitCode, printProblems, printSummary } from '../output/outcome.js';
import { print, screen } from '../output/terminal.js';
import { commandLine, printCacheStats, writing } from '../state.js';

type Options = Invocation<typeof REPLAY_OPTIONS>['options'];

const WORST_SHOWN = 5;

function printOutcome(store: ReadStore, outcome: ReplayOutcome, options: Options): Promise<void> {
  const { top, into = '', format = 'table' } = options;
  const { written } = outcome;
  if (written) {
    const sentence = `The stream of ${counted(written.counts, 'count')} went to ${into} as ${counted(written.files, 'file')}.`;
    const lines = [...paragraph(sentence, screen()), `To judge them: ${commandLine(options, 'watch', into)}`];
    const fields = { streamed: written.counts, streamedFiles: written.files };
    return printSummary(store, outcome, options, { lines, fields });
  }
  const order = top !== undefined ? 'counts' : format === 'table' ? 'anomalies' : 'station';
  const stations = sortStations(outcome.stations, order);
  const fields = reportFields(store);
  if (format === 'csv') return print(dataLines(format, fields, stations));
  const view = { order, all: top !== undefined, allCommand: commandLine(options, 'report', '--all') } as const;
  return printSummary(store, outcome, options, {
    lines: sections(
      stations.length === 0 ? [] : incidentDigest(store, incidentsOf(outcome), WORST_SHOWN, screen()),
      networkTable(stations, view, screen()),
    ),
    fields: format === 'table' ? {} : { report: stations.map((station) => rowOf(fields, station)) },
  });
}

export const run: Action<typeof REPLAY_OPTIONS> = ({ options, words }) => {
  const paths = namedFiles(words, options);
  return writing('replay', options, async (session) => {
    const { store } = session;
    const feed = feedOf(store.events.anomalies, store.events.anomalies.lastId());
    const printNewIncidents = incidentPrinter(store);
    const printNewEvents = () => print([...feed()].map(colouredLine)).then(printNewIncidents);
    const outcome = await replay(session, paths, {
      ...options,
      readConfig: readConfigIn(options),
      stations: options.station,
      onStep: (options.format ?? 'table') === 'table' ? printNewEvents : undefined,
    });
    for (const file of outcome.files) printProblems(store, file, options);
    await printOutcome(store, outcome, options);
    printCacheStats(store, options);
    return exitCode(outcome, options);
  });
};
