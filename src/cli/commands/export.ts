import { exportNotes, openExport } from '../../app/export.js';
import type { EXPORT_OPTIONS } from '../../app/options/analysis.js';
import { type ExportFormat, formatOfPath, USUAL_EXTENSIONS } from '../../render/export/format.js';
import { saveExport, writeExport } from '../../render/export/save.js';
import { UsageError } from '../../util/errors.js';
import { counted } from '../../util/text.js';
import type { Action } from '../command.js';
import { logger, note, shownPath, warn } from '../output/terminal.js';
import { stopSignal } from '../signals.js';
import { noteIfEmpty, showing, stationsIn } from '../state.js';

function formatOf(given: ExportFormat | undefined, out: string | undefined): ExportFormat {
  const format = given ?? (out === undefined ? 'csv' : formatOfPath(out));
  if (!format) throw new UsageError(`--out must end in ${USUAL_EXTENSIONS.join(', ')}, or come with --format`);
  if (format === 'parquet' && out === undefined && process.stdout.isTTY)
    throw new UsageError('Parquet is not text; give --out FILE, or send it to a pipe');
  return format;
}

export const run: Action<typeof EXPORT_OPTIONS> = ({ options }) => {
  const out = options.out === '-' ? undefined : options.out;
  const request = { ...options, format: formatOf(options.format, out) };
  return showing(options, async (store) => {
    const isEmpty = noteIfEmpty(store, options);
    // In id order, and each once.
    const named = new Set(stationsIn(store, options)?.map(({ key }) => key));
    const stations = store.stations.counted().filter(({ key }) => named.size === 0 || named.has(key));
    const exported = await openExport(store, stations, request);
    if (out === undefined) await writeExport(exported, process.stdout);
    else await saveExport(exported, out, stopSignal());

    const { stats } = exported;
    const { notes, warnings } = exportNotes(stats, request);
    for (const message of [...exported.warnings, ...warnings]) warn(message);
    for (const message of notes) logger.note(message);
    if (stats.rows === 0 && !isEmpty) logger.note('no counts match; stations lists the first and last of each');
    if (out === undefined) return 0;
    const written =
      request.format === 'tmg'
        ? counted(stats.rows - stats.partial, 'hour')
        : counted(stats.rows, request.format === 'geojson' ? 'station' : 'row');
    note(`Wrote ${written} to ${shownPath(out)}.`);
    return 0;
  });
};
