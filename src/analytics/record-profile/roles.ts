import type { ColumnKind } from '../../formats/records/infer-features.js';
import { columnIndex, columnIndexes } from '../../formats/records/record-table.js';
import type { Row } from '../../formats/tables/table.js';
import { featureColumnsOf, sourcesOf } from '../../ml/recipe/lineage.js';
import { recipeFrom } from '../../ml/recipe/parse.js';
import type { Step } from '../../ml/recipe/schema.js';
import { RECIPE, type Recipe } from '../../ml/recipe/schema.js';
import { BUILT_IN_RECIPES } from '../../ml/recipes/built-in.js';
import { headingKey } from '../../ml/records.js';
import { UsageError } from '../../util/errors.js';
import { firstFew, quoted } from '../../util/text.js';

export interface SampledColumn {
  readonly name: string;
  readonly kind: ColumnKind;
  readonly cells: readonly string[];
}

/** The first column of a kind whose heading fits the first pattern that any fits. */
export const columnLike = (
  columns: readonly SampledColumn[],
  kind: ColumnKind,
  ...patterns: RegExp[]
): string | undefined =>
  patterns.flatMap((pattern) => columns.filter((it) => it.kind === kind && pattern.test(headingKey(it.name))))[0]?.name;

export function headingFor(headings: Row, given: string, flag: string): string {
  const index = columnIndex(headings, given);
  if (index !== undefined) return headings[index]!;
  throw new UsageError(`${flag}: there is no column ${quoted(given)}. There are: ${firstFew(headings, 60)}`);
}

/** The built-in recipe that a table has all the columns for. */
export const matchingRecipe = (headings: Row): Recipe | undefined =>
  BUILT_IN_RECIPES.map((json) => recipeFrom(json, json.name)).find((recipe) =>
    sourcesOf(recipe, [recipe.target, ...featureColumnsOf(recipe)]).every(
      (it) => columnIndexes(headings, it).length > 0,
    ),
  );

function timeStep(columns: readonly SampledColumn[]): Step | undefined {
  const date = columnLike(columns, 'time', /start|begin|occur/, /^(crash|event|accident)?(date|time)/, /./);
  const isClock = ({ cells }: SampledColumn) =>
    /^\s*\d\d?:\d\d(:\d\d)?\s*([ap]m)?\s*$/i.test(cells.find(Boolean) ?? '');
  const clock = columns.find((column) => /time/i.test(column.name) && isClock(column))?.name;
  if (date !== undefined) {
    const hasClock = columns
      .find(({ name }) => name === date)
      ?.cells.some((cell) => /[1-9]\d?:\d\d|:[1-5]\d/.test(cell));
    return { make: 'time', of: clock === undefined || hasClock ? date : [date, clock] };
  }
  const parts = [/^(year|yr)$/, /^(month|m)$/, /^(day|dayofmonth|d)$/].flatMap(
    (it) => columnLike(columns, 'number', it) ?? [],
  );
  return parts.length === 3 ? { make: 'date', of: parts } : undefined;
}

/** A recipe's time and place, as the headings and values suggest them. It has no features, and maybe no target. */
export function guessedRecipe(columns: readonly SampledColumn[]): Recipe {
  const step = timeStep(columns);
  const lat = columnLike(columns, 'number', /^(start)?lat(itude)?$/, /lat(itude)?$/);
  const lon = columnLike(columns, 'number', /^(start)?(lon|lng|long|longitude)$/, /(lon|lng|longitude)$/);
  // No heading has a line end, so the name is free.
  const time = step && '\ntime';
  return {
    ...RECIPE.parse({ name: 'guessed', task: 'regression', target: '\n' }),
    time,
    derive: time && step ? { [time]: step } : {},
    place: lat && lon ? { lat, lon } : undefined,
  };
}
