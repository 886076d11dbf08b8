import { cellText, type Row } from './table.js';

const SPACE = '[ \\t\\n]*';
const PLAIN = '[^"\\\\\\0-\\x1f]*';
const STRING = `"${PLAIN}(?:\\\\(?:["\\\\/bfnrt]|u[\\da-fA-F]{4})${PLAIN})*"`;
/** A longer whole number would lose digits. */
const NUMBER = '-?(?:0|[1-9]\\d{0,14})(?:\\.\\d+)?';
const MAX_KEYS = 200;

const escaped = (text: string) => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');

const VALUE = `(${STRING}|${NUMBER}|null|true|false)${SPACE}`;

const objectPattern = (keys: readonly string[]) =>
  `\\{${SPACE}${keys.map((key) => `(?:${escaped(JSON.stringify(key))}${SPACE}:${SPACE}${VALUE}(?:,${SPACE}|(?=\\})))?`).join('')}\\}`;

const listPattern = (keys: readonly string[]) => `\\[${SPACE}${keys.map(() => VALUE).join(`,${SPACE}`)}\\]`;

/**
 * Reads the JSON records that hold no list or object, and have only known fields in their usual order. Most are such,
 * and one pattern for a whole record is several times quicker than cutting it out and parsing it.
 */
export class FlatRecords {
  readonly width: number;
  private readonly pattern: RegExp;
  /** By column, the number of its group in the pattern, or 0. */
  private readonly groups: readonly number[];
  /** Most values are those of the record before. */
  private written: readonly (string | undefined)[] = [];
  private row: Row = [];

  /** `names` are given if each record is a list, and are those of its places. */
  constructor(columns: readonly string[], names: readonly string[] | undefined) {
    const keys = names ?? columns;
    this.width = columns.length;
    this.groups = columns.map((column) => (keys.length > MAX_KEYS ? 0 : keys.lastIndexOf(column) + 1));
    this.pattern = keys.length > MAX_KEYS ? /(?!)/y : new RegExp((names ? listPattern : objectPattern)(keys), 'y');
  }

  /** Where the record that was read last ends. */
  get end(): number {
    return this.pattern.lastIndex;
  }

  /** −1 if no such record begins there. */
  endOf(text: string, at: number): number {
    this.pattern.lastIndex = at;
    return this.pattern.test(text) ? this.end : -1;
  }

  rowAt(text: string, at: number): Row | undefined {
    this.pattern.lastIndex = at;
    const written = this.pattern.exec(text);
    if (!written) return undefined;
    // Parsing also makes a copy. A piece cut from the text would keep all of it in memory.
    this.row = this.groups.map((group, column) => {
      const value = group === 0 ? undefined : written[group];
      return value === undefined ? '' : value === this.written[group] ? this.row[column]! : cellText(JSON.parse(value));
    });
    this.written = written;
    return this.row;
  }
}
