import type { Breakdown, Square } from '../../../analytics/record-profile/breakdowns.js';
import type { Group } from '../../../analytics/record-profile/groups.js';
import type { Profile } from '../../../analytics/record-profile/profile.js';
import type { Influence } from '../../../ml/training/influence.js';
import { printable } from '../../../util/text.js';
import { kmEast, kmNorth } from '../../charts/map.js';
import { type Canvas, type Column, paragraph, percentCell, sections, table } from '../../text.js';
import { groupColumns, levelIn, overviewOf, profileColumns } from './profile-rows.js';
import { barOf, leading } from './results-text.js';

const PAIRS_SHOWN = 10;
const MAP = { width: 72, height: 22, shades: '·:+*#@' };

function mapText(squares: readonly Square[], canvas: Canvas): string[] {
  if (squares.length < 2) return [];
  const [lats, lons] = [squares.map(({ lat }) => lat), squares.map(({ lon }) => lon)];
  const [south, north, west, east] = [Math.min(...lats), Math.max(...lats), Math.min(...lons), Math.max(...lons)];
  const across = (lon: number) => kmEast(lon - west, (south + north) / 2);
  // A letter is twice as tall as it is wide.
  const km = Math.max(
    across(east) / (Math.min(MAP.width, canvas.width) - 1),
    kmNorth(north - south) / (2 * MAP.height),
  );
  const grid: number[][] = Array.from({ length: Math.round(kmNorth(north - south) / (2 * km)) + 1 }, () => []);
  for (const { lat, lon, rows } of squares) {
    const [line, place] = [grid[Math.round(kmNorth(north - lat) / (2 * km))]!, Math.round(across(lon) / km)];
    line[place] = (line[place] ?? 0) + rows;
  }
  const max = Math.max(...grid.flat());
  const shade = (rows?: number) =>
    rows ? MAP.shades[Math.floor((MAP.shades.length * Math.log(rows)) / Math.log(max + 1))] : ' ';
  return [
    canvas.bold(
      `Where: latitude ${south.toFixed(2)} to ${north.toFixed(2)}, longitude ${west.toFixed(2)} to ${east.toFixed(2)}`,
    ),
    ...grid.map((line) => Array.from(line, shade).join('')),
    canvas.dim(`From few records to many: ${[...MAP.shades].join(' ')}`),
  ];
}

function breakdownText(profile: Profile, breakdown: Breakdown, canvas: Canvas): string[] {
  const lengthOf = (group: Group) => (profile.target ? (levelIn(profile, group) ?? 0) : group.rows);
  const max = Math.max(...breakdown.groups.map(lengthOf));
  const bar: Column<Group> = { heading: '', cell: (group) => barOf(max > 0 ? lengthOf(group) / max : 0, 16) };
  return table([...groupColumns(profile, breakdown), bar], breakdown.groups, canvas);
}

export function profileText(profile: Profile, canvas: Canvas): string[] {
  const { file, columns, correlations, associations, breakdowns, map } = profile;
  const pairColumns: Column<Profile['correlations'][number]>[] = [
    { heading: 'correlated', cell: ({ a }) => a },
    { heading: 'with', cell: ({ b }) => b, cut: 'end' },
    { heading: 'r', cell: ({ r }) => r.toFixed(2), align: 'right' },
  ];
  const associationColumns: Column<Influence>[] = [
    { heading: 'column', cell: ({ feature }) => feature, cut: 'end' },
    { heading: 'explains of the target, alone', cell: ({ share }) => percentCell(100 * share), align: 'right' },
  ];
  return sections(
    [canvas.bold(printable(file)), ...paragraph(overviewOf(profile), canvas)],
    table(profileColumns(profile), columns, canvas),
    table(pairColumns, correlations.slice(0, PAIRS_SHOWN), canvas),
    table(associationColumns, leading(associations, PAIRS_SHOWN), canvas),
    ...breakdowns.map((breakdown) => breakdownText(profile, breakdown, canvas)),
    mapText(map, canvas),
  );
}
