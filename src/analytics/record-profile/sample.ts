import type { InputFile } from '../../formats/input-file.js';
import { detached, isAbsent } from '../../formats/records/cells.js';
import { forEachTable, type RecordTable, type RowBatch } from '../../formats/records/record-table.js';
import type { Remarks } from '../../formats/records/remarks.js';
import { InputError } from '../../formats/refusal.js';
import type { Row } from '../../formats/tables/table.js';
import { seeded } from '../../ml/random.js';

/** Shares from so many are right to a third of a point. */
const SAMPLE_ROWS = 100_000;
const MAX_CELLS = 5_000_000;
const SEPARATOR = '\x1f';

interface Sample {
  /** The file's first. */
  readonly table: RecordTable;
  readonly batch: RowBatch;
  /** These are of all records. */
  readonly records: number;
  readonly missing: readonly number[];
  readonly passedOver: readonly string[];
}

/** Reads a whole file once, and keeps an even sample of its records. */
export async function sampleOf(file: InputFile, sheet: string | undefined, remarks: Remarks): Promise<Sample> {
  const [kept, lines, missing, random] = [[] as string[], [] as number[], [] as number[], seeded(0)];
  let first: RecordTable | undefined;
  let [records, unlike] = [0, 0];
  const passedOver = await forEachTable(file, { columns: [], sheet }, async (table) => {
    first ??= table;
    const { headings } = table;
    if (headings.join() !== first.headings.join()) return void unlike++;
    const max = Math.min(SAMPLE_ROWS, Math.ceil(MAX_CELLS / headings.length));
    const take = (row: Row, line: number) => {
      for (let at = 0; at < headings.length; at++) missing[at] = (missing[at] ?? 0) + Number(isAbsent(row[at] ?? ''));
      const place = records++ < max ? kept.length : Math.floor(random() * records);
      if (place >= max) return;
      kept[place] = detached(row.map((cell) => cell.replaceAll(SEPARATOR, ' ')).join(SEPARATOR));
      lines[place] = line;
    };
    await table.read((batch) => batch.rows.map((row, at) => take(row, batch.lines[at]!)), remarks);
  });
  if (!first || records === 0) throw new InputError('it has a header and no records');
  if (unlike > 0) passedOver.push(`passed over ${unlike} of its tables, whose columns are not the first's`);
  const batch = { rows: kept.map((text) => text.split(SEPARATOR)), lines, indexes: lines };
  return { table: first, batch, records, missing, passedOver };
}
