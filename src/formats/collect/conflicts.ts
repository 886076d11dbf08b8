import { countsIn } from '../../domain/day-counts.js';
import { sumBy } from '../../util/aggregate.js';
import { InputError, type Warn } from '../errors.js';
import { field } from '../layouts/columns/columns.js';
import { forEachRow } from '../layouts/header-rows.js';
import { columnsWith } from '../layouts/layout.js';
import type { ReadFlags } from '../read-config.js';
import type { Row } from '../tables/table.js';
import type { CollectedTable } from './align-times.js';
import { anotherStationError, type Label } from './non-data-rows.js';
import { stationLookup } from './revisions.js';
import { daysOf } from './station-days.js';

/** A station with this share of its counts contradicted has the rows read again. */
const CONFLICT_SHARE = 0.2;
const COUNTS_PROBED = 1_000_000;
const ROWS_PROBED = 100_000;
const NEARLY_ALL = 0.9;
/** This many conflicts are a second series, and no corrections: in a table that names no station, and in one that does. */
const MIN_CONFLICTS = { unnamed: 4, named: 12 };

function mostlyCorrectedStation(table: CollectedTable): string | undefined {
  let probed = 0;
  for (const id of table.collector.counts.stations()) {
    const { days, corrections } = daysOf([table], id);
    const total = sumBy(days, countsIn);
    if (corrections.length >= Math.max(2, CONFLICT_SHARE * total)) return id;
    probed += total;
    if (probed > COUNTS_PROBED) break;
  }
  return undefined;
}

/** An unread column: the values that it has in the rows that conflict, and the conflicts in which it differs. */
interface ColumnDiff {
  readonly column: number;
  readonly values: Set<string>;
  readonly differsIn: number[];
}

/** The columns that tell nearly all the conflicting rows apart: one if one will do, else each that adds to the others. */
function distinguishingColumns(diffs: readonly ColumnDiff[], conflicts: number): number[] {
  // A row number differs too, but never comes again.
  const recurring = diffs
    .filter(({ values }) => values.size * 2 <= conflicts)
    .sort((a, b) => a.values.size - b.values.size);
  const alone = recurring.find(({ differsIn }) => differsIn.length >= NEARLY_ALL * conflicts);
  if (alone) return [alone.column];
  const explained = new Set<number>();
  const together = recurring.filter(({ differsIn }) => {
    const before = explained.size;
    for (const conflict of differsIn) explained.add(conflict);
    return explained.size > before;
  });
  return explained.size >= NEARLY_ALL * conflicts ? together.map(({ column }) => column).sort((a, b) => a - b) : [];
}

/**
 * Refuses a table in which many rows give one station and time different volumes, where unread columns tell those
 * rows apart or a label stands between them. They are lanes, classes or stations, and taking each for a correction of
 * the last would lose them. So is a table that gives a whole series twice. Otherwise it warns.
 */
export async function checkConflicts(collected: CollectedTable, flags: ReadFlags, warn: Warn): Promise<void> {
  const { table, reader, labels } = collected.collector;
  const { unreadColumns } = reader;
  const suspect = unreadColumns && mostlyCorrectedStation(collected);
  if (!unreadColumns || suspect === undefined) return;
  const stationsOf = stationLookup(reader);

  const earlier = new Map<string, { row: Row; label: Label | undefined }>();
  const diffs = unreadColumns.map((column): ColumnDiff => ({ column, values: new Set(), differsIn: [] }));
  const conflict = { rows: 0, line: 0, times: new Set<string>() };
  /** For each conflict with a label between its rows, the one above the later row. */
  const labelsBetween: Label[] = [];
  let label: Label | undefined;
  const add = (row: Row, line: number) => {
    label = labels.at(line) ?? label;
    const start = reader.start(row, line);
    if (typeof start === 'string' || !stationsOf(row, start, line).includes(suspect)) return;
    const key = `${start} ${reader.seriesKey(row, start, line)}`;
    const before = earlier.get(key);
    if (!before) return void (earlier.size < ROWS_PROBED && earlier.set(key, { row, label }));
    const other = before.row;
    if (conflict.rows === ROWS_PROBED || reader.volumes.every(({ column }) => row[column] === other[column])) return;
    if (conflict.rows++ === 0) conflict.line = line;
    conflict.times.add(key);
    if (label && label !== before.label) labelsBetween.push(label);
    for (const { column, values, differsIn } of diffs) {
      if (field(row, column) !== field(other, column)) differsIn.push(conflict.rows);
      values.add(field(row, column));
    }
  };
  await forEachRow(table, { add, rejectRow() {} });

  const distinguishing = distinguishingColumns(diffs, conflict.rows);
  if (distinguishing.length === 0 && labelsBetween[0] && labelsBetween.length >= NEARLY_ALL * conflict.rows)
    throw anotherStationError(labelsBetween[0]);
  const isStationGiven = (reader.isUnnamed ? flags.station : flags.stationColumn) !== undefined;
  const isSecondSeries =
    conflict.times.size >= (reader.isUnnamed ? MIN_CONFLICTS.unnamed : MIN_CONFLICTS.named) &&
    (reader.isUnnamed || conflict.times.size >= NEARLY_ALL * earlier.size);
  const stationFlags = (columns: readonly number[]) =>
    columns.map((column) => `--station-column ${table.columns.describe(column)}`).join(' ');
  const named = columnsWith(reader.roles, ['station']);
  const twice = `many of the counts at ${suspect} are given twice with different volumes (first on line ${conflict.line})`;
  if (distinguishing.length === 0 && isSecondSeries && !isStationGiven && (reader.isUnnamed || named.length > 0))
    throw new InputError(
      `${twice}. If they are of another place or time, split the file there. ` +
        `If the later ones are corrections, give ${reader.isUnnamed ? '--station ID' : stationFlags(named)}`,
    );
  if (distinguishing.length === 0)
    return warn(
      `${twice}, and the later win. If they are not corrections, check with inspect that all of the time and the station is read`,
    );
  const ifRevised = named.length === 0 ? '' : `, or ${stationFlags(named)} alone if the later rows are corrections`;
  const shown = distinguishing.map((column) => table.columns.describe(column)).join(', ');
  const which = distinguishing.length === 1 ? `column ${shown} tells` : `columns ${shown} tell`;
  throw new InputError(
    `many rows repeat a station and time with another volume (first on line ${conflict.line}), and ${which} them apart; ` +
      `give ${stationFlags([...named, ...distinguishing])} if each is a station${ifRevised}. If it is part of the time or the value, the layout is not read`,
  );
}
