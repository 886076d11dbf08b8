import type { Prediction } from '../../domain/prediction.js';
import { Columns } from '../../ml/features/columns.js';
import { dateSourcesOf, featureColumnsOf, sourcesOf } from '../../ml/recipe/lineage.js';
import type { Join, Recipe } from '../../ml/recipe/schema.js';
import type { Lookup } from '../../ml/records.js';
import { copyOf, levelOf, type RowBatch } from '../../ml/records.js';
import { BatchScorer } from '../../ml/scorer.js';
import { quoted } from '../../util/text.js';
import { InputError } from '../errors.js';
import type { Row } from '../tables/table.js';
import type { RecordHints } from './cell-format.js';
import { type CellFormat, cellParser, detectCellFormat } from './cell-format.js';
import { ReadProblems } from './problems.js';
import { type Bytes, columnIndex, forEachTable, inMemory, withFile } from './record-table.js';

/** Scores files and objects with a model. */
export class Scorer extends BatchScorer {
  /** How to read records for `predictions`. */
  reading(hints: RecordHints): ReadOptions {
    const { recipe, lookup } = this.model;
    const { id, time, place, target } = recipe;
    const optional = [id, time, place?.lat, place?.lon, target].filter((column) => column !== undefined);
    return { recipe, lookup, hints, required: featureColumnsOf(recipe), optional };
  }

  /** Streams a file's predictions, a batch at a time. The recipe's filters do not apply: every record is scored. */
  scoreFile(
    file: Bytes,
    onBatch: (predictions: Prediction[]) => void,
    { afterLine = 0, ...hints }: RecordHints & { readonly afterLine?: number } = {},
  ): Promise<FileRead> {
    return readColumns(file, { ...this.reading(hints), afterLine }, (columns) => {
      const isOld = columns.batch.lines.at(-1)! <= afterLine;
      // A rolling mean must still see the earlier rows.
      if (isOld && !Object.values(this.model.recipe.derive).some(({ make }) => make === 'rollingMean')) return;
      const predictions = this.predictions(columns);
      if (!isOld) onBatch(afterLine > 0 ? predictions.filter(({ line }) => line > afterLine) : predictions);
    });
  }

  /** Scores objects whose keys are the columns. A null is a missing value, and each `line` is a place from 1. */
  async scoreRecords(records: readonly object[]): Promise<{ predictions: Prediction[]; warnings: string[] }> {
    const predictions: Prediction[] = [];
    if (records.length === 0) return { predictions, warnings: [] };
    const lines = Buffer.from(records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    const { problems } = await this.scoreFile(inMemory(lines), (batch) => predictions.push(...batch));
    return { predictions, warnings: problems.all };
  }
}

export interface ReadOptions {
  readonly recipe: Recipe;
  readonly lookup?: Lookup | undefined;
  readonly hints: RecordHints;
  /** A file must have what the required columns are made from. The optional ones are made if it does. */
  readonly required: readonly string[];
  readonly optional?: readonly string[];
  /** No problem is reported for the lines up to this one. */
  readonly afterLine?: number | undefined;
  /** Every cell of a row is read, and not only those of these columns. */
  readonly wholeRows?: boolean;
}

interface FileRead {
  readonly records: number;
  readonly lines: number;
  readonly problems: ReadProblems;
  readonly skippedParts: readonly string[];
  /** One for each table. */
  readonly formats: readonly CellFormat[];
}

/** Where a table has the columns from which some are made, as far as it has them. */
export const sourceIndexes = (headings: Row, recipe: Recipe, columns: readonly string[]): Map<string, number> =>
  new Map(
    sourcesOf(recipe, columns).flatMap((column) => {
      const index = columnIndex(headings, column);
      return index === undefined ? [] : [[column, index]];
    }),
  );

/** Streams a file's records, a batch at a time. Throws an InputError if it cannot be read with confidence. */
export async function readColumns(
  file: Bytes,
  reading: ReadOptions,
  onBatch: (columns: Columns) => void,
): Promise<FileRead> {
  const { recipe, lookup, hints, required, optional = [] } = reading;
  const [problems, all] = [new ReadProblems(), [...required, ...optional]];
  problems.afterLine = reading.afterLine ?? 0;
  let [records, lines] = [0, 0];
  const requiredSources = sourcesOf(recipe, required);
  const optionalOnly = [...optional, ...sourcesOf(recipe, optional)].filter((name) => !requiredSources.includes(name));
  const onInvalidColumn = (name: string, message: string) => {
    if (!optionalOnly.includes(name)) throw new InputError(message);
  };
  const formats: CellFormat[] = [];
  const skippedParts = await forEachTable(file, { columns: requiredSources, ...hints }, async (table) => {
    const indexes = sourceIndexes(table.headings, recipe, all);
    const dates = dateSourcesOf(recipe, all).flatMap((column) => indexes.get(column) ?? []);
    const format = await detectCellFormat(table, dates, hints, recipe);
    formats.push(format);
    const parser = cellParser(format, recipe);
    const source = { recipe, lookup, indexes, parser, problems, windows: new Map(), onInvalidColumn };
    const addBatch = (batch: RowBatch) => {
      records += batch.rows.length;
      onBatch(new Columns(batch, source));
    };
    lines += await table.read(addBatch, problems, reading.wholeRows ? {} : { usedColumns: [...indexes.values()] });
  });
  return { records, lines, problems, skippedParts, formats };
}

export const warningsOf = ({ skippedParts, problems }: FileRead): string[] => [...skippedParts, ...problems.all];

export const readLookup = (path: string, join: Join, warn: (message: string) => void): Promise<Lookup> =>
  withFile(path, async (file) => {
    const columns = [join.key, ...Object.values(join.columns)];
    const [lookup, problems] = [new Map<string, string[]>(), new ReadProblems()];
    await forEachTable(file, { columns }, async (table) => {
      const indexes = columns.map((column) => columnIndex(table.headings, column)!);
      const add = (row: readonly string[], line: number) => {
        const [given = '', ...cells] = indexes.map((index) => copyOf(row[index]?.trim() ?? ''));
        const key = levelOf(given);
        if (lookup.get(key)?.some((cell, at) => cell !== cells[at]))
          throw new InputError(
            `line ${line}: ${quoted(given)} comes again with other values; keep one row for each key`,
          );
        if (key !== '') lookup.set(key, cells);
      };
      await table.read(({ rows, lines }) => rows.map((row, at) => add(row, lines[at]!)), problems, {
        allowShortRows: true,
      });
    });
    if (lookup.size === 0) throw new InputError('it has no rows to look up');
    for (const warning of problems.all) warn(`${path}: ${warning}`);
    return lookup;
  });
