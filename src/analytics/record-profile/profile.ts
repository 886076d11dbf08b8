import type { InputFile } from '../../formats/input-file.js';
import { MissingColumns } from '../../formats/records/header.js';
import { kindOf } from '../../formats/records/kinds.js';
import { Remarks } from '../../formats/records/remarks.js';
import { type RecordHints, spellingOf } from '../../formats/records/spelling.js';
import { Columns } from '../../ml/features/columns.js';
import { placesIn } from '../../ml/features/read-columns.js';
import { MAX_CLASSES } from '../../ml/features/sieve.js';
import type { Recipe } from '../../ml/recipe/schema.js';
import { dateSourcesOf, sourcesOf } from '../../ml/recipe/sources.js';
import type { Influence } from '../../ml/training/influence.js';
import { UsageError } from '../../util/errors.js';
import { counted } from '../../util/text.js';
import { type Breakdown, levelBreakdown, type Square, squaresOf, timeBreakdowns } from './breakdowns.js';
import { type ColumnProfile, columnProfile, levelsOf, quantileOf, sortedPresent } from './column-profile.js';
import { correlationOf, explainedBy, groupsOf, type Target } from './groups.js';
import { columnLike, type Described, guessedRecipe, headingFor, recipeFitting } from './roles.js';
import { sampleOf } from './sample.js';

interface ProfileOptions extends RecordHints {
  /** Says which columns are the target, the time and the place. Its filters do not apply. */
  readonly recipe?: Recipe | undefined;
  readonly target?: string | undefined;
  readonly by?: readonly string[] | undefined;
}

/** Programs rely on these names: add to them, never change them. */
export interface Profile {
  readonly file: string;
  /** This and each column's `missing` are of all records. The rest is of the sampled ones. */
  readonly records: number;
  readonly sampled: number;
  readonly recipe: string | null;
  readonly columns: readonly ColumnProfile[];
  /** Between numbers, the strongest first. */
  readonly correlations: readonly { readonly a: string; readonly b: string; readonly r: number }[];
  readonly target: {
    readonly name: string;
    readonly classes: readonly string[];
    readonly outcome: readonly number[];
  } | null;
  /** The share of the target's variation that each column explains alone. */
  readonly associations: readonly Influence[];
  readonly breakdowns: readonly Breakdown[];
  readonly map: readonly Square[];
  readonly warnings: readonly string[];
}

const MAX_CORRELATED = 40;
const MAX_LEVELS = 100;
const CATEGORIES_SHOWN = 3;

function targetOf(name: string, isNumber: boolean, columns: Columns): Target {
  if (isNumber) return { name, values: columns.numbers(name), classes: [] };
  const { levels, codes } = levelsOf(columns.texts(name));
  if (levels.length === 0 || levels.length > MAX_CLASSES)
    throw new UsageError(
      `${name} has ${counted(levels.length, 'value')}; a target is a number, or has up to ${MAX_CLASSES} classes`,
    );
  return {
    name,
    values: Float64Array.from(codes, (code) => (code < 0 ? Number.NaN : code)),
    classes: levels.map(({ level }) => level),
  };
}

function associationOf({ name, kind, cells }: Described, columns: Columns, target: Target): number {
  if (kind !== 'number') {
    const { levels, codes } = levelsOf(cells);
    return levels.length > cells.length / 5 ? 0 : explainedBy(codes, levels.length, target);
  }
  const values = columns.numbers(name);
  const sorted = sortedPresent(values);
  const edges = Array.from({ length: 19 }, (_, at) => quantileOf(sorted, (at + 1) / 20));
  const codes = Array.from(values, (it) => (Number.isNaN(it) ? -1 : edges.findLastIndex((edge) => it > edge) + 1));
  return explainedBy(codes, edges.length + 1, target);
}

function correlationsOf(described: readonly Described[], columns: Columns): Profile['correlations'] {
  const names = described
    .filter(({ kind }) => kind === 'number')
    .slice(0, MAX_CORRELATED)
    .map(({ name }) => name);
  return names
    .flatMap((a, at) =>
      names.slice(at + 1).flatMap((b) => {
        const r = correlationOf(columns.numbers(a), columns.numbers(b));
        return r === null ? [] : [{ a, b, r }];
      }),
    )
    .sort((one, other) => Math.abs(other.r) - Math.abs(one.r));
}

/** A few records at 0, 0 would decide every figure of the coordinates. */
function blankNowhere(recipe: Recipe, plain: Columns, headings: readonly string[]): void {
  const names = recipe.place ? sourcesOf(recipe, [recipe.place.lat, recipe.place.lon]) : [];
  const [lats, lons] = [...placesIn(headings, recipe, names).values()].map((at) => plain.numbers(headings[at]!));
  if (!lats || !lons) return;
  for (const [row, line] of plain.batch.lines.entries())
    if (lats[row] === 0 && lons[row] === 0) {
      plain.source.remarks.add('place', 'at 0, 0: left out of the figures', line);
      [lats[row], lons[row]] = [Number.NaN, Number.NaN];
    }
}

export async function profileOf(file: InputFile, options: ProfileOptions): Promise<Profile> {
  const remarks = new Remarks();
  const { table, batch, records, missing, passedOver } = await sampleOf(file, options.sheet, remarks);
  // A delimiter at the end of each line is no column.
  const width = table.headings.findLastIndex((name, at) => name !== '' || missing[at]! < records) + 1;
  const headings = table.headings
    .slice(0, width)
    .map((name, at, all) => (name === '' || all.indexOf(name) < at ? `${name} (column ${at + 1})`.trim() : name));
  const described = headings.map((name, at): Described => {
    const cells = batch.rows.map((row) => row[at] ?? '');
    return { name, cells, kind: kindOf(name, cells, options.dateFormat) };
  });
  const known = options.recipe ?? recipeFitting(headings);
  const recipe = known ?? guessedRecipe(described);
  const roles = [known?.target, recipe.time, recipe.place?.lat, recipe.place?.lon].filter((it) => it !== undefined);
  const places = placesIn(headings, recipe, roles);
  const dates = [
    ...dateSourcesOf(recipe, roles).flatMap((it) => places.get(it) ?? []),
    ...described.flatMap(({ kind }, at) => (kind === 'time' ? at : [])),
  ];
  const spelling = await spellingOf(table, [...new Set(dates)], options, recipe);
  const source = { spelling, remarks, windows: new Map() };
  // A recipe may give a column of its own a heading's name, so the file's are read apart from it.
  const plain = new Columns(batch, {
    ...source,
    recipe: guessedRecipe([]),
    places: new Map(headings.map((name, at) => [name, at])),
  });
  const made = new Columns(batch, { ...source, recipe, places, remarks: new Remarks() });

  blankNowhere(recipe, plain, headings);
  const named = options.target === undefined ? undefined : headingFor(headings, options.target, '--target');
  if (known && named === undefined && !made.has(known.target))
    throw new MissingColumns(sourcesOf(known, [known.target]), headings);
  const target =
    named === undefined
      ? known && targetOf(known.target, known.task === 'regression', made)
      : targetOf(named, described[headings.indexOf(named)]!.kind === 'number', plain);
  const others = described.filter(
    ({ name, kind }) => name !== target?.name && ['number', 'category', 'yes/no'].includes(kind),
  );
  const associations = (target ? others : [])
    .map((column) => ({ feature: column.name, share: associationOf(column, plain, target!) }))
    .sort((a, b) => b.share - a.share);

  const weather = columnLike(others, 'category', /weather.*(cond|desc)/, /^weather$|^conditions?$/, /weather/);
  const place = columnLike(
    others,
    'category',
    /borough|district/,
    /city|town/,
    /county|state|region/,
    /^origin$|street(name)?$/,
  );
  const fewLevels = others
    .filter(
      ({ name, kind, cells }) =>
        kind === 'category' && name !== weather && name !== place && new Set(cells).size <= MAX_LEVELS,
    )
    .map(({ name }) => name);
  const ranked = target ? associations.map(({ feature }) => feature).filter((it) => fewLevels.includes(it)) : fewLevels;
  const categories = options.by?.map((name) => headingFor(headings, name, '--by')) ?? ranked.slice(0, CATEGORIES_SHOWN);
  const byLevel = (by: Breakdown['by'], name: string | undefined) =>
    name ? levelBreakdown(by, name, plain.texts(name), target) : [];
  const { time, place: point } = recipe;
  return {
    file: file.path,
    records,
    sampled: batch.rows.length,
    recipe: known?.name ?? null,
    columns: described.map(({ name, kind }, at) => columnProfile(name, kind, missing[at]!, plain)),
    correlations: correlationsOf(described, plain),
    target: target
      ? {
          name: target.name,
          classes: target.classes,
          outcome: groupsOf(
            batch.lines.map(() => 0),
            [''],
            target,
          )[0]!.outcome,
        }
      : null,
    associations,
    breakdowns: [
      time !== undefined && made.has(time) ? timeBreakdowns(made.times(time).wall, target) : [],
      byLevel('weather', weather),
      byLevel('place', place),
      ...categories.map((name) => byLevel('category', name)),
    ].flat(),
    map:
      point && made.has(point.lat) && made.has(point.lon)
        ? squaresOf(made.numbers(point.lat), made.numbers(point.lon), target)
        : [],
    warnings: [...passedOver, ...remarks.all],
  };
}
