import type { Prediction } from '../../../domain/prediction.js';
import { formatPercent } from '../../../util/format-number.js';
import type { Fields } from '../../rows.js';
import type { Column } from '../../text.js';
import { figureOf } from './measure-text.js';

type FilePrediction = Prediction & { readonly file: string };

/** For CSV, where each class's probability has a column. Scripts rely on these names: add to them, never change them. */
export const predictionFields = (classes: readonly string[]): Fields<FilePrediction> => ({
  file: ({ file }) => file,
  line: ({ line }) => line,
  record: ({ record }) => record,
  timestamp: ({ timestamp }) => timestamp,
  lat: ({ lat }) => lat,
  lon: ({ lon }) => lon,
  prediction: ({ prediction }) => prediction,
  actual: ({ actual }) => actual,
  ...(classes.length > 0 && { probability: ({ probability }) => probability }),
  ...Object.fromEntries(
    classes.map((name) => [`p(${name})`, ({ probabilities }: Prediction) => probabilities?.[name] ?? null]),
  ),
});

const valueText = (value: number | string | null) => (typeof value === 'number' ? figureOf(value) : (value ?? ''));

export const PREDICTION_COLUMNS: readonly Column<FilePrediction>[] = [
  { heading: 'file', cell: ({ file }) => file, cut: 'start' },
  { heading: 'line', cell: ({ line }) => `${line}`, align: 'right' },
  { heading: 'record', cell: ({ record }) => record ?? '' },
  { heading: 'timestamp', cell: ({ timestamp }) => timestamp ?? '' },
  { heading: 'prediction', cell: ({ prediction }) => valueText(prediction) },
  {
    heading: 'probability',
    cell: ({ probability }) => (probability === null ? '' : formatPercent(100 * probability)),
    align: 'right',
  },
  { heading: 'actual', cell: ({ actual }) => valueText(actual) },
];
