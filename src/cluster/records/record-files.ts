import { mappingFor } from '../../formats/read-config.js';
import { detectCellFormat } from '../../formats/records/cell-format.js';
import type { Scorer } from '../../formats/records/read-columns.js';
import { sourceIndexes } from '../../formats/records/read-columns.js';
import { forEachTable, ReadProblems } from '../../formats/records/record-table.js';
import { dateSourcesOf } from '../../ml/recipe/schema.js';
import type { FileHandler, HandlerInput, HandlerResult } from '../../pipeline/handlers.js';
import { modelHandler } from '../../pipeline/record-files.js';
import { counted } from '../../util/text.js';
import { modelForCluster, type Table } from './messages.js';

/** Puts a file's records into the outbox, with only the columns that the model reads. */
async function enqueue(scorer: Scorer, input: HandlerInput, maxBytes: number): Promise<HandlerResult> {
  const { session, file, readConfig, entry, linesBefore } = input;
  const { store, signal } = session;
  const { hints } = await mappingFor(readConfig, file.path);
  const { recipe, required, optional = [] } = scorer.reading(hints);
  const [problems, all] = [new ReadProblems(), [...required, ...optional]];
  problems.afterLine = linesBefore;
  let [records, lastLine] = [0, 0];
  const add = (table: Table) => {
    const [body, { lines, rows }] = [JSON.stringify({ $table: table }), table];
    if (Buffer.byteLength(body) <= maxBytes) {
      records += rows.length;
      store.stage(() => store.cluster.addUnsentRecords(entry, body));
    } else if (rows.length === 1)
      problems.reject(rows[0]!.join().slice(0, 200), lines[0]!, 'it is too long for a message');
    else
      for (const half of [[0, rows.length >> 1], [rows.length >> 1]])
        add({ ...table, lines: lines.slice(...half), rows: rows.slice(...half) });
  };
  const skipped = await forEachTable(file, { columns: scorer.columns, ...hints }, async (table) => {
    const indexes = sourceIndexes(table.headings, recipe, all);
    const dates = dateSourcesOf(recipe, all).flatMap((column) => indexes.get(column) ?? []);
    const format = await detectCellFormat(table, dates, hints, recipe);
    const head = {
      file: file.path,
      headings: [...indexes.keys()],
      ...format,
      dateOrder: format.dateOrder ?? recipe.dateOrder ?? 'mdy',
    };
    const wanted = [...indexes.values()];
    lastLine += await table.read((batch) => {
      signal.throwIfAborted();
      const from = batch.lines.findIndex((line) => line > linesBefore);
      if (from < 0) return;
      const rows = batch.rows.slice(from).map((row) => wanted.map((index) => row[index] ?? ''));
      add({ ...head, lines: batch.lines.slice(from), rows });
    }, problems);
  });
  return {
    layout: 'records',
    held: `sent ${counted(records, 'record')}`,
    lines: lastLine,
    rejects: problems.rejects,
    warnings: [...skipped, ...problems.warnings],
  };
}

/** Recognises a file of a model's records as the watcher does, and queues it to be scored. */
export const recordFiles = async (path: string, maxBytes: number): Promise<FileHandler> =>
  modelHandler(await modelForCluster(path), (scorer, _, input) => enqueue(scorer, input, maxBytes));
