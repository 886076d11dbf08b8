// Prints the outcome of the commands that ingest files.

import { summaryFields } from '../../app/ingest.js';
import type { Basics, IngestOptions } from '../../app/options/resolved.js';
import type { FileResult, Outcome } from '../../pipeline/outcome.js';
import { summaryOf, summarySentences } from '../../render/summary.js';
import { paragraph, sections } from '../../render/text.js';
import { verdictNotes } from '../../render/verdict-notes.js';
import type { ReadStore } from '../../store/store.js';
import { counted } from '../../util/text.js';
import { commandLine } from '../state.js';
import { objectLines } from './formats.js';
import { fail, print, screen, shownPath, warn } from './terminal.js';

const REJECTS_SHOWN = 3;

/** Refusals, warnings and rejected rows, on standard error. */
export function printProblems(store: ReadStore, file: FileResult, options: Basics): void {
  const path = shownPath(file.path);
  if (file.status === 'refused') fail(`${path}: ${file.reason}`);
  for (const warning of file.warnings) warn(`${path}: ${warning}`);
  if (file.status === 'refused' || file.rejected === 0) return;
  const rejects = store.files.rejectsOf([file.id], REJECTS_SHOWN + 1);
  for (const { line, reason } of rejects.slice(0, REJECTS_SHOWN)) warn(`${path}, line ${line}: rejected: ${reason}`);
  if (rejects.length > REJECTS_SHOWN)
    warn(
      `${path}: ${counted(file.rejected, file.held === null ? 'count' : 'record')} rejected in all. To list them: ${commandLine(options, 'files', '--rejects')}`,
    );
}

export const caveatsOf = (store: ReadStore, { stations, tally }: Outcome): string[] =>
  verdictNotes(stations, store.settings.get(), tally);

interface SummaryExtras {
  /** Lines between the figures and the verdictNotes, in table form. */
  readonly lines?: readonly string[];
  /** More fields, in JSON. */
  readonly fields?: object;
}

export function printSummary(
  store: ReadStore,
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
