import type { FileStation } from './file-counts.js';

const ALL_PARTS = /(^|-)((GRAND|SUB-?)?TOTALS?|BOTH|COMBINED|(2|TWO)-?WAY)$/;

/**
 * Leaves out each direction or lane called `Total` or `Both` whose parts the file gives for the same times. Where it
 * gives none, or the total is a stored station, the total is a station.
 */
export function withoutTotals(stations: readonly FileStation[], isStored: (id: string) => boolean): FileStation[] {
  const stemOf = ({ site, direction }: FileStation) => `${site}\n${direction.replace(/(^|-)[^-]*$/, '')}`;
  const isTotal = ({ direction }: FileStation) => ALL_PARTS.test(direction);
  const totals = stations.filter((station) => isTotal(station) && !isStored(station.id));
  if (totals.length === 0) return [...stations];
  const parts = new Map<string, FileStation[]>(totals.map((total) => [stemOf(total), []]));
  for (const station of stations) if (!isTotal(station)) parts.get(stemOf(station))?.push(station);
  const sums = new Set(
    totals.filter((total) => parts.get(stemOf(total))!.filter(({ cells }) => cells * 2 >= total.cells).length > 1),
  );
  return stations.filter((station) => !sums.has(station));
}
