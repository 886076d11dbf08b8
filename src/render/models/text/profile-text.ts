import type { Breakdown, Group, Square } from '../../../analytics/record-profile/breakdowns.js';
import type { ColumnProfile } from '../../../analytics/record-profile/column-profile.js';
import type { Profile } from '../../../analytics/record-profile/profile.js';
import type { FeatureShare } from '../../../ml/model.js';
import { formatPercent, share } from '../../../util/format-number.js';
import { counted, grouped, printable } from '../../../util/text.js';
import { kmEast, kmNorth } from '../../charts/map.js';
import type { Fields } from '../../rows.js';
import { type Canvas, type Column, paragraph, sections, table } from '../../text.js';
import { figureOf } from './measure-text.js';
import { barOf, topFeatures } from './results-text.js';

const CLASSES_SHOWN = 5;
const SPARK_BARS = '▁▂▃▄▅▆▇█';

const DISTRIBUTION = ['min', 'p25', 'median', 'p75', 'max', 'mean', 'stddev'] as const;

export const COLUMN_FIELDS: Fields<ColumnProfile> = {
  name: ({ name }) => name,
  kind: ({ kind }) => kind,
  missing: ({ missing }) => missing,
  distinct: ({ distinct }) => distinct,
  ...Object.fromEntries(DISTRIBUTION.map((field) => [field, (it: ColumnProfile) => it.distribution?.[field] ?? null])),
  commonest: ({ commonest }) => commonest?.[0]?.level ?? null,
};

export const shortened = (text: string, max: number): string =>
  [...text].length > max ? `${[...text].slice(0, max - 1).join('')}…` : text;

function valuesText({ kind, distribution, span, commonest = [] }: ColumnProfile, sampled: number): string {
  if (span) return `${span.first} to ${span.last}`;
  if (distribution) {
    const { min, median, mean, max, histogram } = distribution;
    const tallest = Math.max(...histogram.map(({ rows }) => rows));
    const spark = histogram.map(({ rows }) => SPARK_BARS[Math.round((7 * rows) / tallest)]).join('');
    return `${figureOf(min)} to ${figureOf(max)}, median ${figureOf(median)}, mean ${figureOf(mean)}  ${spark}`;
  }
  if (kind === 'text' || kind === 'id') return `such as ${shortened(commonest[0]?.level ?? '', 60)}`;
  return commonest
    .slice(0, 3)
    .map(({ level, rows }) => `${shortened(level, 24)} ${share(rows, sampled)}`)
    .join(', ');
}

export const profileColumns = ({ records, sampled }: Profile): Column<ColumnProfile>[] => [
  { heading: 'column', cell: ({ name }) => shortened(name, 40) },
  { heading: 'type', cell: ({ kind }) => kind },
  { heading: 'missing', cell: ({ missing }) => (missing > 0 ? share(missing, records) : ''), align: 'right' },
  { heading: 'distinct', cell: ({ distinct }) => grouped(distinct), align: 'right' },
  { heading: 'values', cell: (column) => valuesText(column, sampled), cut: 'end' },
];

export const breakdownTitle = ({ by, column }: Breakdown): string => column ?? by;

/** One figure for an outcome: the mean; or the share of the records that are not of the commonest class. */
export const outcomeOf = ({ target }: Profile, { outcome: [first] }: Pick<Group, 'outcome'>): number | null =>
  first === undefined ? null : target?.classes.length ? 100 * (1 - first) : first;

export function outcomeName({ target }: Profile): string {
  const [commonest, other, third] = target?.classes ?? [];
  if (commonest === undefined) return `mean ${target?.name}`;
  return `% ${target?.name} ${other !== undefined && third === undefined ? other : `other than ${commonest}`}`;
}

export function groupColumns({ target }: Profile, breakdown: Breakdown): Column<Group>[] {
  const names = target ? (target.classes.length > 0 ? target.classes.slice(0, CLASSES_SHOWN) : ['mean']) : [];
  const text = (value: number) =>
    target?.classes.length ? formatPercent(100 * value) : Math.abs(value) < 1000 ? value.toFixed(2) : figureOf(value);
  return [
    { heading: breakdownTitle(breakdown), cell: ({ label }) => shortened(label, 40) },
    { heading: 'records', cell: ({ rows }) => grouped(rows), align: 'right' },
    ...names.map(
      (name, at): Column<Group> => ({
        heading: shortened(name, 18),
        cell: ({ outcome }) => (outcome[at] === undefined ? '-' : text(outcome[at])),
        align: 'right',
      }),
    ),
  ];
}

export function overviewOf({ records, sampled, columns, recipe, target }: Profile): string {
  const outcome = target?.classes.length
    ? target.classes
        .slice(0, CLASSES_SHOWN)
        .map((name, at) => `${name} (${share(target.outcome[at]!, 1)})`)
        .join(', ')
    : `mean ${figureOf(target?.outcome[0] ?? Number.NaN)}`;
  return [
    `${counted(records, 'record')}, ${counted(columns.length, 'column')}.`,
    sampled < records &&
      `Missing values are counted in all; the other figures are of ${grouped(sampled)} drawn at random.`,
    recipe !== null && `They fit the recipe ${recipe}.`,
    target
      ? `The target is ${target.name}: ${outcome}.`
      : 'To see how a column varies with the others, name it with --target.',
  ]
    .filter(Boolean)
    .join(' ');
}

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
  const lengthOf = (group: Group) => (profile.target ? (outcomeOf(profile, group) ?? 0) : group.rows);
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
  const associationColumns: Column<FeatureShare>[] = [
    { heading: 'column', cell: ({ feature }) => feature, cut: 'end' },
    { heading: 'explains of the target, alone', cell: ({ share }) => formatPercent(100 * share), align: 'right' },
  ];
  return sections(
    [canvas.bold(printable(file)), ...paragraph(overviewOf(profile), canvas)],
    table(profileColumns(profile), columns, canvas),
    table(pairColumns, correlations.slice(0, PAIRS_SHOWN), canvas),
    table(associationColumns, topFeatures(associations, PAIRS_SHOWN), canvas),
    ...breakdowns.map((breakdown) => breakdownText(profile, breakdown, canvas)),
    mapText(map, canvas),
  );
}
