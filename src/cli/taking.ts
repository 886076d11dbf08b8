import { type Given, HINTS, type INGESTING } from '../app/options/options.js';
import { MAX_TIME, MIN_TIME } from '../domain/time.js';
import { filesIn, statOf } from '../formats/find-files.js';
import type { ReadConfig } from '../formats/read-config.js';
import type { FileResult, Outcome } from '../pipeline/outcome.js';
import { caveats } from '../render/caveats.js';
import { summaryOf, summarySentences } from '../render/summary.js';
import { paragraph, sections } from '../render/text.js';
import type { IncidentFilter } from '../store/incidents.js';
import type { Store } from '../store/store.js';
import { Failure } from '../util/errors.js';
import { counted } from '../util/text.js';
import type { Basics } from './catalogue/command.js';
import { objectLines } from './output/formats.js';
import { fail, print, screen, shownPath, warn } from './output/terminal.js';
import { commandLine, stateFolder } from './state.js';

// What `replay`, `ingest` and `watch` share: finding the files, and telling what became of them.

export type IngestOptions = Basics & Omit<Given<typeof INGESTING>, 'station'>;

const REJECTS_SHOWN = 3;

/** How the options say to read files. */
export function readConfigIn(options: Basics & { readonly station?: string | string[] }): ReadConfig {
  const hints = Object.fromEntries(Object.entries(options).filter(([name]) => name in HINTS));
  // For `replay`, `--station` is a list, and chooses stations.
  return {
    ...hints,
    station: typeof options.station === 'string' ? options.station : undefined,
    mappings: options.mappings,
  };
}

/** Files in the order given, and those of a folder in path order. */
export function namedFiles(paths: readonly string[], options: Basics): string[] {
  return paths.flatMap((path) => {
    if (!statOf(path)?.isDirectory()) return [path];
    const files = filesIn(path, stateFolder(options));
    if (files.length === 0) throw new Failure(`${path}: the folder holds no files; check the path`);
    return files;
  });
}

/** Refusals, warnings and rejected rows, on standard error. */
export function printProblems(store: Store, file: FileResult, options: Basics): void {
  const path = shownPath(file.path);
  if (file.status === 'refused') fail(`${path}: ${file.reason}`);
  for (const warning of file.warnings) warn(`${path}: ${warning}`);
  if (file.status === 'refused' || file.rejected === 0) return;
  const rejects = store.rejects.of([file.id], REJECTS_SHOWN + 1);
  for (const { line, reason } of rejects.slice(0, REJECTS_SHOWN)) warn(`${path}, line ${line}: rejected: ${reason}`);
  if (rejects.length > REJECTS_SHOWN)
    warn(
      `${path}: ${counted(file.rejected, file.held === null ? 'count' : 'record')} rejected in all. To list them: ${commandLine(options, 'files', '--rejects')}`,
    );
}

export const caveatsOf = (store: Store, { stations, tally }: Outcome): string[] =>
  caveats(stations, store.settings.get(), tally);

/** Picks the incidents at the stations of some files, in the time that those span. */
export function incidentsOf({ stations, files }: Outcome): IncidentFilter {
  const since = files.reduce((min, { first }) => Math.min(min, first ?? MAX_TIME), MAX_TIME);
  const until = files.reduce((max, { last }) => Math.max(max, last ?? MIN_TIME), MIN_TIME) + 1;
  return { stations: stations.map(({ key }) => key), since, until };
}

export const summaryFields = (store: Store, outcome: Outcome) => ({
  ...summaryOf(outcome),
  incidents: store.incidents.totals(incidentsOf(outcome)).reduce((total, { all }) => total + all, 0),
});

interface SummaryExtras {
  /** Lines between the figures and the caveats, in table form. */
  readonly lines?: readonly string[];
  /** More fields, in JSON. */
  readonly fields?: object;
}

export function printSummary(
  store: Store,
  outcome: Outcome,
  { format = 'table' }: Basics,
  extras: SummaryExtras = {},
): Promise<void> {
  const summary = summaryFields(store, outcome);
  if (format === 'csv') return print(objectLines(format, summary));
  const notes = caveatsOf(store, outcome);
  if (format !== 'table') return print(objectLines(format, { ...summary, notes, ...extras.fields }));
  const prose = (text: string) => paragraph(text, screen());
  return print(sections(summarySentences(outcome).flatMap(prose), extras.lines ?? [], ...notes.map(prose)));
}

export function exitCode(outcome: Outcome, { strict }: IngestOptions): number {
  const { refused, rejected } = summaryOf(outcome);
  const tooStrict = strict === true && rejected > 0;
  if (tooStrict) fail(`--strict: ${counted(rejected, 'count was', 'counts were')} rejected. The rest are stored`);
  return refused > 0 || tooStrict ? 1 : 0;
}
