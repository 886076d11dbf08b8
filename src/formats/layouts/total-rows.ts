// Rows that only sum other rows: by their label, their station or their direction. For columns, see total-columns.ts.
import type { StationIdentity } from '../../domain/station.js';
import { type Columns, field } from './columns/columns.js';

const SUMMARY = /^((grand |sub-?|daily |day )?totals?|sum|average|avg|mean|min(imum)?|max(imum)?)\b/i;
const FIGURE = /^[\d,. ]+$/;

/** `filled` are a row's cells that are not empty, and `times` those under its time columns. */
export function isSummaryRow(filled: readonly string[], times: readonly string[]): boolean {
  const [first = '', ...others] = filled;
  if (SUMMARY.test(first) && others.every((cell) => FIGURE.test(cell))) return true;
  if (times.some((time) => SUMMARY.test(time))) return true;
  return times.join('') === '' && filled.some((cell) => SUMMARY.test(cell) && cell.length < 14);
}

const ALL_STATIONS = /^((grand |sub-?)?totals?|average)$/i;

/** Makes the test for an id that marks a row as the sum of the others. Where there are no others, it is a station's. */
export function totalTest({ sample }: Columns, stationColumns: readonly number[]): (id: string) => boolean {
  const ids = sample.flatMap((row) => stationColumns.map((column) => field(row, column).trim()));
  const hasOthers = ids.some((id) => id !== '' && !ALL_STATIONS.test(id));
  return (id) => hasOthers && ALL_STATIONS.test(id);
}

const ALL_PARTS = /(^|-)((GRAND|SUB-?)?TOTALS?|BOTH|COMBINED|(2|TWO)-?WAY)$/;

/**
 * Leaves out each direction or lane called `Total` or `Both` whose parts the file gives for the same times. Where it
 * gives none, or the total is a stored station, the total is a station.
 */
export function withoutTotals<Station extends StationIdentity & { readonly cells: number }>(
  stations: readonly Station[],
  isStored: (id: string) => boolean,
): Station[] {
  const stemOf = ({ site, direction }: Station) => `${site}\n${direction.replace(/(^|-)[^-]*$/, '')}`;
  const isTotal = ({ direction }: Station) => ALL_PARTS.test(direction);
  const totals = stations.filter((station) => isTotal(station) && !isStored(station.id));
  if (totals.length === 0) return [...stations];
  const parts = new Map<string, Station[]>(totals.map((total) => [stemOf(total), []]));
  for (const station of stations) if (!isTotal(station)) parts.get(stemOf(station))?.push(station);
  const sums = new Set(
    totals.filter((total) => parts.get(stemOf(total))!.filter(({ cells }) => cells * 2 >= total.cells).length > 1),
  );
  return stations.filter((station) => !sums.has(station));
}
