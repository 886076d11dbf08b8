import { MAX_SPEED, type Scheme, SPEED_SCALE } from '../../domain/breakdown.js';
import { BLANK, MAX_VOLUME } from '../../domain/day-counts.js';
import type { RecordBreakdowns } from '../collect/record-breakdowns.js';
import type { SortedCounts } from '../collect/sorted-counts.js';
import { ABSENT, field } from '../layouts/columns/columns.js';
import { CR, LF, POINT, QUOTE, SPACE, ZERO } from '../scan/ascii.js';
import type { Row } from '../tables/table.js';
import { CODES, IMPOSSIBLE_CODE } from '../values/no-count.js';
import type { VolumeReader } from '../values/volume.js';
import { remainderName } from './class-names.js';
import { type BreakdownColumns, type ColumnsPlan, summedColumns } from './plan.js';

/** A cell that holds something other than a count. */
const UNREADABLE = BLANK - 1;

/** A low code is one only if every part has it, and a high one also if it dwarfs the other parts. */
const MIN_CODE = 255;
const MAX_PART = 999;

// How a column's cells are read. 0 is not at all.
const COUNT = 1;
const DECIMAL = 2;

/** A speed or a share, with either decimal mark and perhaps its unit. BLANK for anything else. */
export function decimalIn(text: string): number {
  const number = Number.parseFloat(text.replace(',', '.'));
  return Number.isFinite(number) ? number : BLANK;
}

/** Turns the cells of one volume's classes and speeds into a record's numbers: classes, a remainder, bins, mean speed. */
class Parts {
  readonly counts: readonly number[];
  readonly decimals: readonly number[];
  readonly summed: Int32Array;
  readonly width: number;
  private readonly names: string[];
  private readonly classColumns: Int32Array;
  private readonly classSlots: Int32Array;
  private readonly binColumns: Int32Array;
  /** The slot for what a total has beyond its classes. */
  private readonly remainder: number;
  private hasRemainder = false;
  private readonly binsAt: number;

  constructor(
    private readonly columns: BreakdownColumns,
    readonly placement: number,
  ) {
    const { classes, bins, sharesOf, meanSpeed } = columns;
    const [classColumns, binColumns] = [classes, bins].map((some) => some.map(({ column }) => column));
    this.counts = [...new Set([...classColumns!, ...(sharesOf === undefined ? binColumns! : [sharesOf])])].filter(
      (column) => column !== ABSENT,
    );
    this.decimals = [...(sharesOf === undefined ? [] : binColumns!), ...(meanSpeed ? [meanSpeed.column] : [])];
    this.summed = Int32Array.from(summedColumns(columns));
    this.names = [...new Set(classes.map(({ name }) => name))];
    this.classColumns = Int32Array.from(classColumns!);
    this.binColumns = Int32Array.from(binColumns!);
    this.classSlots = Int32Array.from(classes, ({ name }) => this.names.indexOf(name));
    const listed = this.names.indexOf(remainderName(this.names));
    this.remainder = listed < 0 ? this.names.length : listed;
    this.binsAt = this.names.length + 1;
    this.width = this.binsAt + bins.length + 1;
  }

  schemes(): { scheme: Scheme; at: number }[] {
    const { names, columns } = this;
    const { bins, unit, meanSpeed } = columns;
    const classes = this.hasRemainder ? [...new Set([...names, remainderName(names)])] : names;
    const schemes: ReturnType<Parts['schemes']> = [];
    if (names.length > 0) schemes.push({ scheme: { kind: 'classes', classes }, at: 0 });
    if (bins.length > 0)
      schemes.push({ scheme: { kind: 'speeds', unit, bins: bins.map(({ bin }) => bin) }, at: this.binsAt });
    if (meanSpeed) schemes.push({ scheme: { kind: 'meanSpeed', unit: meanSpeed.unit }, at: this.width - 1 });
    return schemes;
  }

  /** An empty cell beside filled ones is 0, as sparse tables have it. */
  sum(amounts: Float64Array, columns: Int32Array): number {
    let [total, isFilled] = [0, false];
    for (let at = 0; at < columns.length; at++) {
      const amount = amounts[columns[at]!]!;
      if (amount === UNREADABLE) return BLANK;
      if (amount === BLANK) continue;
      total += amount;
      isFilled = true;
    }
    return isFilled ? total : BLANK;
  }

  write(amounts: Float64Array, volume: number, numbers: Int32Array): void {
    const { classColumns, classSlots, columns } = this;
    for (let at = 0; at < this.binsAt; at++) numbers[at] = 0;
    const classified = columns.isSum && classColumns.length > 0 ? volume : this.sum(amounts, classColumns);
    for (let at = 0; at < classColumns.length; at++)
      numbers[classSlots[at]!]! += Math.max(0, amounts[classColumns[at]!]!);
    if (classified < 0 || classified > MAX_VOLUME) numbers[0] = BLANK;
    else if (volume > classified && !columns.isExact) {
      numbers[this.remainder]! += volume - classified;
      this.hasRemainder = true;
    }
    if (columns.bins.length > 0) this.writeBins(amounts, volume, numbers);
    const speed = columns.meanSpeed ? amounts[columns.meanSpeed.column]! : BLANK;
    numbers[this.width - 1] = volume > 0 && speed > 0 && speed < MAX_SPEED ? Math.round(speed * SPEED_SCALE) : BLANK;
  }

  private writeBins(amounts: Float64Array, volume: number, numbers: Int32Array): void {
    const { bins, sharesOf } = this.columns;
    const total = this.sum(amounts, this.binColumns);
    const vehicles = sharesOf === undefined ? total : sharesOf === ABSENT ? volume : amounts[sharesOf]!;
    const scale = total > 0 ? vehicles / total : 0;
    for (let at = 0; at < bins.length; at++)
      numbers[this.binsAt + at] = Math.round(Math.max(0, amounts[bins[at]!.column]!) * scale);
    if (total < 0 || vehicles < 0) numbers[this.binsAt] = BLANK;
  }
}

/** Reads the classes and speeds that stand in a row's columns, for the record that is pushed next. */
export class ColumnReader {
  private readonly parts: Map<BreakdownColumns, Parts>;
  private readonly records: RecordBreakdowns;
  /** By column, of the present row. */
  private readonly amounts: Float64Array;
  /** For `scan`, which is only for tables with one volume in a row. */
  private readonly first: Parts;
  private readonly kinds: Uint8Array;

  constructor(
    private readonly plan: ColumnsPlan,
    width: number,
    counts: SortedCounts,
    private readonly volumes: VolumeReader,
  ) {
    // Placement 0 is that of a count with none.
    this.parts = new Map(plan.all.map((columns, at) => [columns, new Parts(columns, at + 1)]));
    const all = [...this.parts.values()];
    this.records = counts.keepBreakdowns(all.reduce((widest, parts) => Math.max(widest, parts.width), 0));
    this.records.placements = [() => [], ...all.map((parts) => () => parts.schemes())];
    this.amounts = new Float64Array(width);
    this.first = all[0]!;
    this.kinds = new Uint8Array(Math.max(...this.first.counts, ...this.first.decimals) + 1);
    for (const column of this.first.counts) this.kinds[column] = COUNT;
    for (const column of this.first.decimals) this.kinds[column] = DECIMAL;
  }

  /** The cells that a line must have for `scan`. */
  get scannedWidth(): number {
    return this.kinds.length;
  }

  /** The sum of a count's parts. A code for "no count" among them stands for the sum, and is judged as any volume is. */
  private volumeOf(parts: Parts): number {
    const { amounts, plan } = this;
    const sum = parts.sum(amounts, parts.summed);
    if (sum < MIN_CODE && !plan.missingValue) return sum;
    for (const column of parts.summed) {
      const amount = amounts[column]!;
      const isCode = plan.missingValue
        ? plan.missingValue.includes(`${amount}`)
        : amount >= MIN_CODE &&
          CODES.has(amount) &&
          (amount > MAX_PART ? sum % amount < amount / 50 : sum === amount * parts.summed.length);
      if (isCode) return amount;
    }
    return sum;
  }

  /** Gives a row's volume, or the reason why it has none. `total` reads the volume's own column. */
  read(row: Row, index: number, line: number, total: () => number | string): number | string {
    const { amounts, records } = this;
    const columns = this.plan.columnsAt(row, index);
    const parts = columns && this.parts.get(columns);
    records.placement = parts?.placement ?? 0;
    if (!parts) return total();
    let reason: string | undefined;
    for (const column of parts.counts) {
      const text = field(row, column);
      const amount = this.volumes.read(text, line);
      if (typeof amount === 'string' && !IMPOSSIBLE_CODE.test(text) && parts.summed.includes(column)) reason ??= amount;
      amounts[column] = typeof amount === 'string' ? UNREADABLE : amount;
    }
    for (const column of parts.decimals) amounts[column] = Math.max(BLANK, decimalIn(field(row, column)));
    const volume = reason ?? (parts.summed.length > 0 ? this.volumeOf(parts) : total());
    if (typeof volume === 'string') return volume;
    if (volume > MAX_VOLUME) return `the sum ${volume} is too large to be a count`;
    parts.write(amounts, volume, records.next);
    return volume;
  }

  /**
   * As `read`, straight from the bytes of a line whose quotes and width the scanner has checked. Undefined if one of
   * the cells is neither empty nor a plain number, and the row must go to `read`.
   */
  scan(bytes: Uint8Array, from: number, delimiter: number, total: number): number | undefined {
    const { amounts, kinds, first: parts } = this;
    let largest = BLANK;
    for (let at = from, column = 0; column < kinds.length; column++, at++) {
      let byte = bytes[at]!;
      if (kinds[column] === 0) {
        for (let isQuoted = false; byte !== delimiter || isQuoted; byte = bytes[++at]!)
          if (byte === QUOTE) isQuoted = !isQuoted;
          else if (byte === LF) return undefined;
        continue;
      }
      const isQuoted = byte === QUOTE;
      if (isQuoted || byte === SPACE) byte = bytes[++at]!;
      const first = at;
      let value = 0;
      let scale = 1;
      for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]!) value = value * 10 + byte - ZERO;
      if (byte === POINT && at > first && kinds[column] === DECIMAL)
        for (byte = bytes[++at]!; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]!) {
          value = value * 10 + byte - ZERO;
          scale *= 10;
        }
      const length = at - first;
      if (isQuoted && byte === QUOTE) byte = bytes[++at]!;
      else if (isQuoted) return undefined;
      if (length > (scale === 1 ? 9 : 15) || (byte !== delimiter && byte !== LF && byte !== CR)) return undefined;
      amounts[column] = length === 0 ? BLANK : value / scale;
      if (length > 0 && value > largest && kinds[column] === COUNT) largest = value;
    }
    const volume = parts.summed.length > 0 ? this.volumeOf(parts) : total;
    if (volume > MAX_VOLUME) return undefined;
    if (largest !== BLANK) this.volumes.noteBare(largest);
    this.records.placement = parts.placement;
    parts.write(amounts, volume, this.records.next);
    return volume;
  }
}
