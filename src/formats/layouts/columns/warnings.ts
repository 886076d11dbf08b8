import type { Columns } from './columns.js';
import { saysContext, saysId, saysTotal } from './vocabulary.js';

/** Of `among`, the columns of whole numbers that are not `taken`, and whose headings do not explain them. */
export function warnOfUnread(
  columns: Columns,
  among: readonly number[],
  taken: readonly number[],
  kind: string,
  warn: (message: string) => void,
): void {
  const isKnown = (column: number) => {
    const words = columns.words(column);
    return words.length === 0 || saysTotal(words) || saysId(words) || saysContext(words);
  };
  const passed = among.filter((at) => !taken.includes(at) && !isKnown(at) && columns.profile(at).kind === 'whole');
  if (passed.length > 0)
    warn(
      `column ${columns.shown(...passed)} holds numbers, and is not read. If it is ${kind}, head it as the others are`,
    );
}
