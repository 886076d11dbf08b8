import type { PREDICTIONS_OPTIONS } from '../../../app/options/model.js';
import { PREDICTION_COLUMNS, predictionFields } from '../../../render/models/text/prediction-rows.js';
import { type Fields, properties } from '../../../render/rows.js';
import type { ColumnOf } from '../../../render/tables/table.js';
import type { StoredPrediction } from '../../../store/predictions.js';
import { UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { note, print, screen, shownPath } from '../../output/terminal.js';
import { reading } from '../../state.js';
import { predictionList } from './prediction-list.js';

const LATEST = 20;
const PAGE = 1000;

const COLUMNS: readonly ColumnOf<StoredPrediction>[] = [
  ['id', 'right', ({ id }) => id],
  ['file', 'path', ({ file }) => shownPath(file)],
  ...PREDICTION_COLUMNS.slice(1),
];

/** Models come and go, so their classes have no columns. */
const FIELDS: Fields<StoredPrediction> = {
  ...properties('id', 'model'),
  ...predictionFields([]),
  ...properties('probability'),
};

export const run: Action<typeof PREDICTIONS_OPTIONS> = ({ options }) => {
  const { format = 'table', after, lines, all } = options;
  if ([after, lines, all].filter((given) => given !== undefined).length > 1)
    throw new UsageError('give only one of --after, -n and --all');
  return reading(options, async ({ predictions }) => {
    if (predictions.lastId() === 0) note('No predictions are stored. They come from watch --model MODEL.');
    const list = predictionList(format, COLUMNS, FIELDS, screen());
    const from = all ? 0 : (after ?? predictions.beforeLatest(lines ?? LATEST));
    for (let page = predictions.after(from, PAGE); page.length > 0; page = predictions.after(page.at(-1)!.id, PAGE))
      await print(list.add(page));
    await print(list.end());
    return 0;
  });
};
