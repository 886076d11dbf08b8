import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { sumBy } from '../../util/aggregate.js';
import { type Content, seekableOf } from '../containers/content.js';
import { damaged, InputError } from '../errors.js';
import { checkExpansion, LIMITS } from '../limits.js';
import { cellText, momentText, type Row, SAMPLE_ROWS, type Table, undelimited } from './table.js';

const KIND = 'Parquet file';
const PER_MILLISECOND = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

/**
 * How one column's values are written as text. A time that is stored as UTC keeps its `Z`. The format gives INT96 no
 * zone, but Spark and Hive, which write it, normalise it to UTC.
 */
function writerFor({ type, logical_type: logical, converted_type: converted }: SchemaElement) {
  const unit = logical?.type === 'TIME' ? logical.unit : /^TIME_(MILLIS|MICROS)$/.exec(converted ?? '')?.[1];
  const isUtc =
    logical?.type === 'TIMESTAMP' ? logical.isAdjustedToUTC : type === 'INT96' || converted?.startsWith('TIMESTAMP');
  return (value: unknown) => {
    if (value instanceof Date) return momentText(value.getTime()) + (isUtc ? 'Z' : '');
    if (unit === undefined || value === null || value === undefined) return cellText(value);
    return momentText(Number(value) / PER_MILLISECOND[unit as keyof typeof PER_MILLISECOND]).slice(11);
  };
}

/** A row group is the least that can be unpacked at a time, and run lengths let a few bytes claim any number of rows. */
function checkSize({ row_groups: groups }: FileMetaData, size: number): void {
  let rows = 0;
  for (const { num_rows, columns } of groups) {
    const sum = (field: 'total_uncompressed_size' | 'num_values') =>
      sumBy(columns, ({ meta_data }) => Number(meta_data?.[field] ?? 0));
    const cells = Math.max(sum('num_values'), Number(num_rows) * columns.length);
    if (sum('total_uncompressed_size') > LIMITS.inMemoryBytes || cells > LIMITS.inMemoryCells)
      throw new InputError('a row group in it is too large to unpack; write it with smaller row groups, or as CSV');
    rows += Number(num_rows);
  }
  checkExpansion(size, rows);
}

/** Each row's line is its place in the file, from 1. */
export async function parquetTable(content: Content): Promise<Table> {
  const bytes = await seekableOf(content);
  const file: AsyncBuffer = {
    byteLength: bytes.size,
    slice: async (start, end = bytes.size) => new Uint8Array(await bytes.read(start, end - start)).buffer,
  };
  const open = async () => {
    const metadata = await parquetMetadataAsync(file);
    checkSize(metadata, bytes.size);
    return { metadata, elements: parquetSchema(metadata).children.map(({ element }) => element) };
  };
  const { metadata, elements } = await open().catch((error) => Promise.reject(damaged(KIND, error)));
  const header = elements.map(({ name }) => name);
  const writers = elements.map(writerFor);

  /** Columns are kept as they come, and each row is made only when it is asked for. */
  async function* groups(): AsyncGenerator<{ first: number; length: number; row(index: number): Row }> {
    let first = 0;
    for (const group of metadata.row_groups) {
      const length = Number(group.num_rows);
      const columns = header.map(() => [] as unknown[]);
      await parquetRead({
        file,
        metadata,
        compressors,
        rowStart: first,
        rowEnd: first + length,
        onChunk({ columnName, columnData, rowStart }) {
          const column = columns[header.indexOf(columnName)] ?? [];
          for (let index = 0; index < columnData.length; index++) column[rowStart - first + index] = columnData[index];
        },
      }).catch((error) => Promise.reject(damaged(KIND, error)));
      if (columns.some((column) => column.length !== length)) throw damaged(KIND, 'a column lacks some rows');
      yield { first, length, row: (index) => columns.map((column, at) => writers[at]!(column[index])) };
      first += length;
    }
  }

  const sample = [{ cells: header as Row, line: 0 }];
  for await (const { first, length, row } of groups()) {
    for (let index = 0; index < length && sample.length <= SAMPLE_ROWS; index++)
      sample.push({ cells: row(index), line: first + index + 1 });
    if (sample.length > SAMPLE_ROWS) break;
  }
  return {
    format: 'Parquet',
    splittings: undelimited(sample, async (sink) => {
      let line = 0;
      for await (const { length, row } of groups())
        for (let index = 0; index < length; index++) sink.add(row(index), ++line);
      return line;
    }),
  };
}
