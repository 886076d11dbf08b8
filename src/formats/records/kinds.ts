import { TimeReader } from '../values/time.js';
import { isAbsent, isTruth, numberReader } from './cells.js';

export type ColumnKind = 'number' | 'yes/no' | 'time' | 'category' | 'text' | 'id' | 'empty';

/** A few slips do not change what a column is. */
const MOST = 0.9;
const LOOKED_AT = 1000;
const ID_HEADING = /(^|[\s_])(id|ID|Id)$|[a-z]I[Dd]$/;

/** What a column holds, by some of its cells. */
export function kindOf(heading: string, cells: readonly string[], dateFormat?: string): ColumnKind {
  const filled = cells.filter((cell) => !isAbsent(cell)).slice(0, LOOKED_AT);
  if (filled.length === 0) return 'empty';
  const mostly = (isSo: (cell: string) => boolean) => filled.filter(isSo).length >= MOST * filled.length;
  const variety = filled.length < 20 ? 0 : new Set(filled).size / filled.length;
  if (filled.every(isTruth)) return 'yes/no';
  const readers = (['mdy', 'dmy'] as const).map((order) => new TimeReader(order, undefined, dateFormat));
  const isTime = (cell: string) => readers.some((reader) => typeof reader.read(cell, 0) === 'number');
  const number = numberReader('point', ',');
  if (mostly((cell) => number(cell, 0) !== undefined)) {
    if (/date|time/i.test(heading) && mostly(isTime)) return 'time';
    return variety > MOST && ID_HEADING.test(heading) ? 'id' : 'number';
  }
  if (mostly(isTime)) return 'time';
  const words = filled.reduce((total, cell) => total + (cell.match(/\p{L}{2,}/gu)?.length ?? 0), 0) / filled.length;
  if (variety > 0.3 && words >= 4) return 'text';
  return variety > MOST ? 'id' : 'category';
}
