import type { Breakdown } from '../../../analytics/record-profile/breakdowns.js';
import type { ColumnProfile } from '../../../analytics/record-profile/column-profile.js';
import type { Group } from '../../../analytics/record-profile/groups.js';
import type { Profile } from '../../../analytics/record-profile/profile.js';
import { counted, grouped } from '../../../util/text.js';
import type { Fields } from '../../rows.js';
import { type Column, percentCell, share } from '../../text.js';
import { figureOf } from './measure-text.js';

const CLASSES_SHOWN = 5;
const LEVELS = '▁▂▃▄▅▆▇█';

const DISTRIBUTION = ['min', 'p25', 'median', 'p75', 'max', 'mean', 'stddev'] as const;

export const COLUMN_FIELDS: Fields<ColumnProfile> = {
  name: ({ name }) => name,
  kind: ({ kind }) => kind,
  missing: ({ missing }) => missing,
  distinct: ({ distinct }) => distinct,
  ...Object.fromEntries(DISTRIBUTION.map((field) => [field, (it: ColumnProfile) => it.distribution?.[field] ?? null])),
  commonest: ({ commonest }) => commonest?.[0]?.level ?? null,
};

export const shortened = (text: string, most: number): string =>
  [...text].length > most ? `${[...text].slice(0, most - 1).join('')}…` : text;

function valuesText({ kind, distribution, span, commonest = [] }: ColumnProfile, sampled: number): string {
  if (span) return `${span.first} to ${span.last}`;
  if (distribution) {
    const { min, median, mean, max, histogram } = distribution;
    const most = Math.max(...histogram.map(({ rows }) => rows));
    const spark = histogram.map(({ rows }) => LEVELS[Math.round((7 * rows) / most)]).join('');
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
export const levelIn = ({ target }: Profile, { outcome: [first] }: Pick<Group, 'outcome'>): number | null =>
  first === undefined ? null : target?.classes.length ? 100 * (1 - first) : first;

export function levelName({ target }: Profile): string {
  const [commonest, other, third] = target?.classes ?? [];
  if (commonest === undefined) return `mean ${target?.name}`;
  return `% ${target?.name} ${other !== undefined && third === undefined ? other : `other than ${commonest}`}`;
}

export function groupColumns({ target }: Profile, breakdown: Breakdown): Column<Group>[] {
  const names = target ? (target.classes.length > 0 ? target.classes.slice(0, CLASSES_SHOWN) : ['mean']) : [];
  const text = (value: number) =>
    target?.classes.length ? percentCell(100 * value) : Math.abs(value) < 1000 ? value.toFixed(2) : figureOf(value);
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
