import { countsIn } from '../../domain/day-counts.js';
import { field } from '../layouts/columns/columns.js';
import { columnsWith } from '../layouts/layout.js';
import type { ReadHints } from '../read-config.js';
import { InputError } from '../refusal.js';
import type { Row } from '../tables/table.js';
import type { Gathered } from './file-counts.js';
import { headsAnother, type Label } from './labels.js';
import { daysOf } from './station-days.js';

/** A station with this share of its counts contradicted has the rows read again. So many counts are looked at. */
const CONTRADICTED_SHARE = 0.2;
const COUNTS_PROBED = 1_000_000;
const ROWS_PROBED = 100_000;
const NEARLY_ALL = 0.9;
/** So many clashes are a second series, and no corrections: in a table that names no station, and in one that does. */
const MIN_CLASHES = { unnamed: 4, named: 12 };

function muchCorrected({ collected: { counts }, placing }: Gathered): string | undefined {
  let probed = 0;
  for (const id of counts.stations()) {
    const { days, corrections } = daysOf([{ placing, slices: () => counts.recordsOf(id) }]);
    const own = days.reduce((total, day) => total + countsIn(day), 0);
    if (corrections.length >= Math.max(2, CONTRADICTED_SHARE * own)) return id;
    probed += own;
    if (probed > COUNTS_PROBED) break;
  }
  return undefined;
}

/** An unread column: the values that it has in the rows that clash, and the clashes in which it differs. */
interface Witness {
  readonly column: number;
  readonly values: Set<string>;
  readonly differsIn: number[];
}

/** The columns that tell nearly all the clashing rows apart: one if one will do, else each that adds to the others. */
function tellingColumns(witnesses: readonly Witness[], clashes: number): number[] {
  // A row number differs too, but never comes again.
  const recurring = witnesses
    .filter(({ values }) => values.size * 2 <= clashes)
    .sort((a, b) => a.values.size - b.values.size);
  const alone = recurring.find(({ differsIn }) => differsIn.length >= NEARLY_ALL * clashes);
  if (alone) return [alone.column];
  const told = new Set<number>();
  const together = recurring.filter(({ differsIn }) => {
    const before = told.size;
    for (const clash of differsIn) told.add(clash);
    return told.size > before;
  });
  return told.size >= NEARLY_ALL * clashes ? together.map(({ column }) => column).sort((a, b) => a - b) : [];
}

/**
 * Refuses a table in which many rows give one station and time different volumes, where unread columns tell those
 * rows apart or a label stands between them. They are lanes, classes or stations, and taking each for a correction of
 * the last would lose them. So is a table that gives a whole series twice. Otherwise it warns.
 */
export async function checkContradictions(
  gathered: Gathered,
  hints: ReadHints,
  warn: (message: string) => void,
): Promise<void> {
  const { table, reader, labels } = gathered.collected;
  const { spare = [] } = reader;
  const suspect = reader.spare && muchCorrected(gathered);
  if (suspect === undefined) return;
  const isSuspect = new Map<string, boolean>();

  const earlier = new Map<string, { row: Row; label: Label | undefined }>();
  const witnesses = spare.map((column): Witness => ({ column, values: new Set(), differsIn: [] }));
  const clash = { rows: 0, line: 0, times: new Set<string>() };
  /** For each clash with a label between its rows, the one above the later row. */
  const parting: Label[] = [];
  let label: Label | undefined;
  const take = (row: Row, line: number) => {
    label = labels.at(line) ?? label;
    const start = reader.start(row, line);
    if (typeof start === 'string') return;
    const series = reader.seriesKey(row, start, line);
    if (!isSuspect.has(series)) {
      const all = reader.series(row, start, line);
      isSuspect.set(series, typeof all !== 'string' && all.some(({ station }) => station.id === suspect));
    }
    if (!isSuspect.get(series)) return;
    const key = `${start} ${series}`;
    const before = earlier.get(key);
    if (!before) return void (earlier.size < ROWS_PROBED && earlier.set(key, { row, label }));
    const other = before.row;
    if (clash.rows === ROWS_PROBED || reader.volumes.every(({ column }) => row[column] === other[column])) return;
    if (clash.rows++ === 0) clash.line = line;
    clash.times.add(key);
    if (label && label !== before.label) parting.push(label);
    for (const { column, values, differsIn } of witnesses) {
      if (field(row, column) !== field(other, column)) differsIn.push(clash.rows);
      values.add(field(row, column));
    }
  };
  await table.splitting.read({ take, refuseRow() {} }, { line: table.firstLine, width: table.columns.keys.length });

  const telling = tellingColumns(witnesses, clash.rows);
  if (telling.length === 0 && parting[0] && parting.length >= NEARLY_ALL * clash.rows) throw headsAnother(parting[0]);
  const isSettled = (reader.isUnnamed ? hints.station : hints.stationColumn) !== undefined;
  const isSecondSeries =
    clash.times.size >= (reader.isUnnamed ? MIN_CLASHES.unnamed : MIN_CLASHES.named) &&
    (reader.isUnnamed || clash.times.size >= NEARLY_ALL * earlier.size);
  const flags = (columns: readonly number[]) =>
    columns.map((column) => `--station-column ${table.columns.shown(column)}`).join(' ');
  const named = columnsWith(reader.roles, ['station']);
  if (telling.length === 0 && isSecondSeries && !isSettled && (reader.isUnnamed || named.length > 0))
    throw new InputError(
      `many of the counts at ${suspect} are given twice with different volumes (first on line ${clash.line}). If they are of ` +
        `another place or time, split the file there. If the later ones are corrections, give ${reader.isUnnamed ? '--station ID' : flags(named)}`,
    );
  if (telling.length === 0)
    return warn(
      `many of the counts at ${suspect} are given twice with different volumes (first on line ${clash.line}), and the later ` +
        'win. If they are not corrections, check with inspect that all of the time and the station is read',
    );
  const ifRevised = named.length === 0 ? '' : `, or ${flags(named)} alone if the later rows are corrections`;
  const shown = telling.map((column) => table.columns.shown(column)).join(', ');
  const which = telling.length === 1 ? `column ${shown} tells` : `columns ${shown} tell`;
  throw new InputError(
    `many rows repeat a station and time with another volume (first on line ${clash.line}), and ${which} them apart; ` +
      `give ${flags([...named, ...telling])} if each is a station${ifRevised}. If it is part of the time or the value, the layout is not read`,
  );
}
