import type { Join } from '../../ml/recipe/schema.js';
import { usingFile } from '../../ml/using-file.js';
import { quoted } from '../../util/text.js';
import { InputError } from '../refusal.js';
import { detached, levelOf } from './cells.js';
import { placeOf } from './header.js';
import { forEachTable } from './record-table.js';
import { Remarks } from './remarks.js';

/** From each key's level to its cells, in the order of the join's columns. */
export type Lookup = ReadonlyMap<string, readonly string[]>;

export const readLookup = (path: string, join: Join, warn: (message: string) => void): Promise<Lookup> =>
  usingFile(path, async (file) => {
    const columns = [join.key, ...Object.values(join.columns)];
    const [lookup, remarks] = [new Map<string, string[]>(), new Remarks()];
    await forEachTable(file, { columns }, async (table) => {
      const places = columns.map((column) => placeOf(table.headings, column)!);
      const add = (row: readonly string[], line: number) => {
        const [given = '', ...cells] = places.map((place) => detached(row[place]?.trim() ?? ''));
        const key = levelOf(given);
        if (lookup.get(key)?.some((cell, at) => cell !== cells[at]))
          throw new InputError(
            `line ${line}: ${quoted(given)} comes again with other values; keep one row for each key`,
          );
        if (key !== '') lookup.set(key, cells);
      };
      await table.read(({ rows, lines }) => rows.map((row, at) => add(row, lines[at]!)), remarks, { mayBeBare: true });
    });
    if (lookup.size === 0) throw new InputError('it has no rows to look up');
    for (const remark of remarks.all) warn(`${path}: ${remark}`);
    return lookup;
  });
