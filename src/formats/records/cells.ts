import { tidy } from '../../util/text.js';
import { InputError } from '../refusal.js';
import type { Row } from '../tables/table.js';
import type { DecimalMark } from '../values/volume.js';
import { usualNumber } from './usual-cells.js';

/** Unlike a volume, a category may well be called `none`. */
const ABSENT = /^\s*(|-+|[–—]|na|n\/a|#n\/a|nan|null|\\n)\s*$/i;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const SPELLED = {
  point: /^[+-]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const MARKED = /[.,]\d/;
/** Words that need nothing but their case changed. */
const TIDY = /^[\w/()'&-]+(?: [\w/()'&-]+)*$/;
const TRUTHS = new Map(Object.entries({ true: 1, yes: 1, y: 1, false: 0, no: 0, n: 0 }));

export const isAbsent = (cell: string): boolean => cell === '' || ABSENT.test(cell);

export const isTruth = (cell: string): boolean => TRUTHS.has(cell.trim().toLowerCase());

/** A text of its own. One that was cut from a chunk of a file would keep the whole chunk in memory. */
export const detached = (text: string): string => Buffer.from(text).toString();

/** A level as it is shown: `2.0` is `2`. */
export const levelName = (cell: string): string => tidy(cell).replace(/^(-?\d+)[.,]0+$/, '$1');

/** What a level is known by: `Main St.` is `MAIN ST`. Empty where it is missing. */
export function levelOf(cell: string): string {
  if (isAbsent(cell)) return '';
  if (TIDY.test(cell)) return cell.toLowerCase();
  return levelName(cell.normalize('NFKC'))
    .toLowerCase()
    .replace(/(?<=\p{L})\.$/u, '');
}

/** The mark that most of a table's unmistakable numbers have, if it has any. */
export function decimalMarkIn(sample: readonly Row[]): DecimalMark | undefined {
  let lead = 0;
  for (const row of sample)
    for (const cell of row) {
      const text = cell.length < 32 && MARKED.test(cell) ? bare(cell) : '';
      lead += Number(SPELLED.point.test(text)) - Number(SPELLED.comma.test(text));
    }
  return lead > 0 ? 'point' : lead < 0 ? 'comma' : undefined;
}

/** Without a sign of percent or money, and with an accountant's `(5)` or `5-` as `-5`. */
const bare = (cell: string) =>
  cell
    .normalize('NFKC')
    .replace(/[%$€£]/, '')
    .trim()
    .replace('−', '-')
    .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');

/** Gives NaN for a missing value, and undefined for what is no number. */
export type NumberReader = (cell: string, line: number) => number | undefined;

/** The marks that could be either for thousands or for a fraction, in a table that does not show its own. */
function doubtedMarks(delimiter: string, customary: DecimalMark | undefined): string {
  // A file with commas between its cells may well come from another program than the model's files did.
  if (delimiter === ',') return customary === 'comma' ? '.' : '';
  if (customary) return '';
  return delimiter === ';' ? '.,' : ',';
}

/** `customary` is a recipe's mark. It holds for delimited text alone, since JSON and workbooks have their own. */
export function numberReader(shown: DecimalMark | undefined, delimiter: string, customary?: DecimalMark): NumberReader {
  const habit = delimiter === '' ? undefined : customary;
  const mark = shown ?? habit;
  const doubted = shown ? '' : doubtedMarks(delimiter, habit);
  const isPointPlain = mark === 'point' || (mark === undefined && !doubted.includes('.'));
  const order = mark === 'comma' ? (['comma', 'point'] as const) : (['point', 'comma'] as const);
  return (cell, line) => {
    const usual = isPointPlain ? usualNumber(cell) : Number.NaN;
    if (!Number.isNaN(usual)) return usual;
    if (isPointPlain && PLAIN.test(cell)) return Number(cell);
    if (isAbsent(cell)) return Number.NaN;
    const truth = TRUTHS.get(cell.toLowerCase());
    if (truth !== undefined) return truth;
    const text = bare(cell);
    if (!/\d/.test(text)) return /^none$/i.test(text) ? Number.NaN : TRUTHS.get(text.toLowerCase());
    if (EITHER.test(text) && doubted.includes(text.at(-4)!))
      throw new InputError(
        `line ${line}: ${text} could be thousands or a fraction, and the file does not show which; ` +
          'give --decimal point or --decimal comma',
      );
    const found = order.find((own) => SPELLED[own].test(text));
    if (!found) return undefined;
    const value = Number(
      found === 'point' ? text.replace(/[, '’]/g, '') : text.replace(/[. '’]/g, '').replace(',', '.'),
    );
    return Number.isNaN(value) ? undefined : value;
  };
}
