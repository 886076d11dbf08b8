import { clockTime, HOUR, midnightOf } from '../../domain/time.js';
import { Zone } from '../../domain/time-zone.js';
import { isAbsent, levelOf } from '../../formats/records/cells.js';
import { isZone, type Step } from '../recipe/steps.js';
import { rollingMeans, type Windows } from './rolling.js';
import { PARTS } from './time-parts.js';

/** Wall-clock minutes; and how far ahead of UTC each is, where that is known. Both are NaN otherwise. */
export interface Times {
  readonly wall: Float64Array;
  readonly offsets: Float64Array;
}

export type Column = Float64Array | readonly string[] | Times;

export interface Operands {
  readonly length: number;
  readonly windows: Windows;
  texts(name: string): readonly string[];
  numbers(name: string): Float64Array;
  times(name: string): Times;
  timesIn(name: string, cells: readonly string[]): Times;
  /** Notes a cell that is not what it should be, and gives NaN. */
  doubt(name: string, expected: string, row: number, cell: string): number;
}

export function mapped(length: number, valueAt: (row: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = valueAt(row);
  return values;
}

/** Does something once for each distinct cell. */
export function byCell<T>(make: (cell: string) => T): (cell: string) => T {
  const known = new Map<string, T>();
  return (cell) => {
    let made = known.get(cell);
    if (made === undefined && !known.has(cell)) {
      made = make(cell);
      known.set(cell, made);
    }
    return made!;
  };
}

const zoneNamed = byCell((name) => (isZone(name.trim()) ? Zone.named(name.trim()) : undefined));

/** A time that states its offset goes into the zone. Any other is taken to be in it already. */
function localTimes({ of, zone, zoneColumn }: Extract<Step, { make: 'time' }>, from: Operands): Times {
  const joined = (date: string, clock: string) => {
    const clocks = from.texts(clock);
    // An API gives the date a midnight of its own, and a workbook gives the clock a day.
    const cells = from.texts(date).map((day, row) => {
      if (isAbsent(day) || isAbsent(clocks[row]!)) return '';
      return `${day.replace(/[T ]00:00(:00(\.0+)?)?$/, '')} ${clocks[row]!.replace(/^\d{4}-\d\d-\d\dT/, '')}`;
    });
    return from.timesIn(`${date} and ${clock}`, cells);
  };
  const written = typeof of === 'string' ? from.times(of) : joined(...of);
  if (zone === undefined && zoneColumn === undefined) return written;
  const [names, offsets] = [zoneColumn === undefined ? [] : from.texts(zoneColumn), written.offsets.slice()];
  const wall = written.wall.map((time, row) => {
    if (Number.isNaN(offsets[row])) return time;
    const name = isAbsent(names[row] ?? '') ? (zone ?? '') : names[row]!;
    const [found, utc] = [zoneNamed(name), time - offsets[row]!];
    if (!found) return from.doubt(zoneColumn ?? '', 'a time zone', row, name);
    offsets[row] = found.offsetAt(utc);
    return utc + offsets[row];
  });
  return { wall, offsets };
}

/** A `*` stands for anything. */
function matches(level: string, pattern: string): boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return level === first;
  let at = level.startsWith(first) ? first.length : -1;
  for (const piece of rest) at = at >= 0 && level.includes(piece, at) ? level.indexOf(piece, at) + piece.length : -1;
  return at >= 0 && level.slice(at).endsWith(last);
}

/** `5`, `705`, `0705`, `705.0` or `7:05`. */
const HHMM = /^(?:(\d\d?):?(?=\d\d))?(\d\d?)(?::00|[.,]0+)?$/;

const OPERATIONS = {
  sum: (a: number, b: number) => a + b,
  difference: (a: number, b: number) => a - b,
  product: (a: number, b: number) => a * b,
  ratio: (a: number, b: number) => a / b,
};

/** Missing values give missing values, and so does a division by zero. */
export function derived(name: string, step: Step, from: Operands): Column {
  const each = (valueAt: (row: number) => number) => mapped(from.length, valueAt);
  switch (step.make) {
    case 'time':
      return localTimes(step, from);
    case 'date': {
      const [years, months, days, minutes] = step.of.map((column) => from.numbers(column));
      const wall = each(
        (row) => midnightOf(years![row]!, months![row]!, days![row]!) + Math.floor(minutes?.[row] ?? 0),
      );
      return { wall, offsets: each(() => Number.NaN) };
    }
    case 'hhmm':
      return Float64Array.from(from.texts(step.of), (cell, row) => {
        const [, hours = '', minutes] = HHMM.exec(cell.trim()) ?? [];
        // Timetables write 2405 for five past the next midnight.
        const time = Number(hours) < 48 ? Number(hours) * HOUR + clockTime(0, Number(minutes)) : Number.NaN;
        return Number.isNaN(time) && !isAbsent(cell) ? from.doubt(step.of, 'a time such as 1745', row, cell) : time;
      });
    case 'minutesBetween': {
      const [start, end] = [from.times(step.of[0]), from.times(step.of[1])];
      return each((row) => end.wall[row]! - start.wall[row]! - (end.offsets[row]! - start.offsets[row]! || 0));
    }
    case 'sum':
    case 'difference':
    case 'product':
    case 'ratio':
      return step.of
        .map((column) => from.numbers(column))
        .reduce((a, b) => each((row) => OPERATIONS[step.make](a[row]!, b[row]!)))
        .map((value) => (Math.abs(value) > 1e30 ? Number.NaN : value));
    case 'within':
      return from.numbers(step.of).map((it) => (it < (step.min ?? it) || it > (step.max ?? it) ? Number.NaN : it));
    case 'rollingMean': {
      const groups = step.by === undefined ? undefined : from.texts(step.by).map(byCell(levelOf));
      return rollingMeans(from.windows, name, from.numbers(step.of), groups, step.rows);
    }
    case 'merge': {
      const merged = byCell((cell) => {
        const level = levelOf(cell);
        const isMatch = (pattern: string) => (level === '' ? pattern === '' : matches(level, levelOf(pattern)));
        const found = Object.entries(step.into).find(([, patterns]) => patterns.some(isMatch));
        return found?.[0] ?? (level === '' ? '' : (step.otherwise ?? cell));
      });
      return from.texts(step.of).map(merged);
    }
    default: {
      const [{ wall }, part] = [from.times(step.of), PARTS[step.make]];
      return each((row) => (Number.isNaN(wall[row]) ? Number.NaN : part(wall[row]!)));
    }
  }
}
