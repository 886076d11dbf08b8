import type { Format } from '../../app/options/options.js';
import type { IngestOptions } from '../../app/options/resolved.js';
import { formatMoment } from '../../domain/time.js';
import type { FileResult } from '../../pipeline/outcome.js';
import { FILE_FIELDS } from '../../render/lists.js';
import type { Fields } from '../../render/rows.js';
import { fileSentence } from '../../render/summary.js';
import type { FolderOutcome } from '../../sources/watched-folder/watched-folder.js';
import type { ReadStore } from '../../store/store.js';
import { csvLine } from '../../util/csv.js';
import { counted, firstFew } from '../../util/text.js';
import { dataLine } from './formats.js';
import { caveatsOf, printProblems } from './outcome.js';
import { logger, note, print, shownPath } from './terminal.js';

const RESULT_FIELDS: Fields<FileResult> = {
  ...FILE_FIELDS,
  history: ({ tally }) => tally.history,
  normal: ({ tally }) => tally.normal,
  unscored: ({ tally }) => tally.unscored,
};

/** What comes before the first file's line. */
export const batchHeader = (format: Format): string[] =>
  format === 'csv' ? [csvLine(Object.keys(RESULT_FIELDS))] : [];

function printCutoffs({ newStations, files, stations }: FolderOutcome): void {
  if (newStations.length > 0) {
    const listed = newStations.map(({ id, cutoff }) => `${id} (judged from ${formatMoment(cutoff ?? 0)})`);
    logger.note(`${counted(newStations.length, 'new station')}: ${firstFew(listed)}`);
  }
  const cutoffs = [...new Set(stations.map(({ cutoff }) => cutoff))];
  const cutoff = cutoffs.length === 1 ? `the cut-off, ${formatMoment(cutoffs[0] ?? 0)},` : "their station's cut-off,";
  const early = files.filter(({ tally }) => tally.history > 0);
  const history = early.reduce((total, { tally }) => total + tally.history, 0);
  if (history > 0)
    logger.note(
      `${counted(history, 'count')} in ${firstFew(early.map(({ path }) => shownPath(path)))} fell before ${cutoff} ` +
        'and became history without being judged; --from DATE moves the cut-off',
    );
}

/** The watcher's line for each file, and what else the user should know of a batch. */
export function printBatch(store: ReadStore, batch: FolderOutcome, options: IngestOptions & { once?: boolean }): void {
  const { format = 'table', once } = options;
  for (const file of batch.files) {
    // The other half of a line end, or an empty line, is not worth a line.
    if (file.root !== null && file.held === null && file.stations + file.blank + file.rejected === 0) continue;
    const line = `${shownPath(file.path)}: ${fileSentence(file)}`;
    const isRefused = file.status === 'refused';
    // With --once, standard output in a data format holds the summary alone.
    if (format !== 'table' && !once) void print([dataLine(format, RESULT_FIELDS, file)]);
    else if (format === 'table' && !isRefused) void print([line]);
    else if (!isRefused) note(line);
    printProblems(store, file, options);
  }
  if (batch.unchanged.length > 0)
    logger.note(`already taken, and not read again: ${firstFew(batch.unchanged.map(shownPath))}`);
  printCutoffs(batch);
  if (!once && batch.tally.unscored > 0) logger.note(caveatsOf(store, batch)[0] ?? '');
}
