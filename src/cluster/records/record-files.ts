import { hintsFor } from '../../formats/read-config.js';
import { decimalMarkIn } from '../../formats/records/cells.js';
import { forEachTable } from '../../formats/records/record-table.js';
import { Remarks } from '../../formats/records/remarks.js';
import { spellingOf } from '../../formats/records/spelling.js';
import { placesIn } from '../../ml/features/read-columns.js';
import { dateSourcesOf } from '../../ml/recipe/sources.js';
import type { Scorer } from '../../ml/scorer.js';
import type { FileHandler, Handled, Offer } from '../../pipeline/handlers.js';
import { eventFiles } from '../../pipeline/record-files.js';
import { counted } from '../../util/text.js';
import { modelForCluster, type Table } from './messages.js';

/** Puts a file's records into the outbox, with only the columns that the model reads. */
async function enqueue(scorer: Scorer, offer: Offer, maxBytes: number): Promise<Handled> {
  const { session, file, readConfig, entry, linesBefore } = offer;
  const { store, signal } = session;
  const { hints } = await hintsFor(readConfig, file.path);
  const { recipe, needed, welcome = [] } = scorer.reading(hints);
  const [remarks, all] = [new Remarks(), [...needed, ...welcome]];
  remarks.after = linesBefore;
  let [records, lastLine] = [0, 0];
  const add = (table: Table) => {
    const [body, { lines, rows }] = [JSON.stringify({ $table: table }), table];
    if (Buffer.byteLength(body) <= maxBytes) {
      records += rows.length;
      store.stage(() => store.unsent.addRecords(entry, body));
    } else if (rows.length === 1)
      remarks.reject(rows[0]!.join().slice(0, 200), lines[0]!, 'it is too long for a message');
    else
      for (const half of [[0, rows.length >> 1], [rows.length >> 1]])
        add({ ...table, lines: lines.slice(...half), rows: rows.slice(...half) });
  };
  const skipped = await forEachTable(file, { columns: scorer.columns, ...hints }, async (table) => {
    const places = placesIn(table.headings, recipe, all);
    const dates = dateSourcesOf(recipe, all).flatMap((column) => places.get(column) ?? []);
    const { times, dateFormat } = await spellingOf(table, dates, hints, recipe);
    const head = {
      file: file.path,
      headings: [...places.keys()],
      delimiter: table.delimiter,
      decimal: hints.decimal ?? decimalMarkIn(table.sample),
      dateOrder: times.order,
      dateFormat,
    };
    const wanted = [...places.values()];
    lastLine += await table.read((batch) => {
      signal.throwIfAborted();
      const from = batch.lines.findIndex((line) => line > linesBefore);
      if (from < 0) return;
      const rows = batch.rows.slice(from).map((row) => wanted.map((place) => row[place] ?? ''));
      add({ ...head, lines: batch.lines.slice(from), rows });
    }, remarks);
  });
  return {
    layout: 'records',
    held: `sent ${counted(records, 'record')}`,
    lines: lastLine,
    rejects: remarks.rejects,
    warnings: [...skipped, ...remarks.warnings],
  };
}

/** Recognises a file of a model's records as the watcher does, and queues it to be scored. */
export const recordFiles = async (path: string, maxBytes: number): Promise<FileHandler> =>
  eventFiles(await modelForCluster(path), (scorer, _, offer) => enqueue(scorer, offer, maxBytes));
