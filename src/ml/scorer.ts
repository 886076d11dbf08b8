import type { Prediction } from '../domain/prediction.js';
import { formatTime } from '../domain/time.js';
import { isAbsent, levelOf } from '../formats/records/cells.js';
import { type Bytes, inMemory } from '../formats/records/record-table.js';
import type { RecordHints } from '../formats/records/spelling.js';
import { quoted, tidy } from '../util/text.js';
import type { Columns } from './features/columns.js';
import { byCell } from './features/derive.js';
import { Encoder } from './features/encoder.js';
import { type Frame, FrameBuilder } from './features/frame.js';
import { type Inputs, inputsOf, isPlace } from './features/inputs.js';
import { type FileRead, type Reading, readColumns } from './features/read-columns.js';
import { sequence } from './matrix.js';
import type { Model } from './model.js';
import { likeliest, predicting } from './predict.js';
import { featureColumnsOf, sourcesOf } from './recipe/sources.js';

/** Fewer records may all have rare levels by chance. */
const TELLING_ROWS = 50;

/** Further digits would be noise. */
const rounded = (value: number) =>
  Math.abs(value) >= 0.01 ? Math.round(value * 1e6) / 1e6 : Number(value.toPrecision(5));
const orNull = (value = Number.NaN) => (Number.isNaN(value) ? null : value);

/** A model, made ready to score records. */
export class Scorer {
  /** The columns that a record must have. */
  readonly columns: readonly string[];
  private readonly inputs: Inputs;
  private readonly encoder: Encoder;
  private readonly predict: ReturnType<typeof predicting>;

  constructor(readonly model: Model) {
    const { recipe, encoding, predictor, classes } = model;
    this.columns = sourcesOf(recipe, featureColumnsOf(recipe));
    this.inputs = inputsOf(recipe);
    this.encoder = new Encoder(this.inputs, encoding);
    this.predict = predicting(predictor, classes.length);
  }

  /** How to read records for `predictions`. */
  reading(hints: RecordHints): Reading {
    const { recipe, lookup } = this.model;
    const { id, time, place, target } = recipe;
    const welcome = [id, time, place?.lat, place?.lon, target].filter((column) => column !== undefined);
    return { recipe, lookup, hints, needed: featureColumnsOf(recipe), welcome };
  }

  /** Streams a file's predictions, a batch at a time. The recipe's filters do not apply: every record is scored. */
  scoreFile(
    file: Bytes,
    take: (predictions: Prediction[]) => void,
    { afterLine = 0, ...hints }: RecordHints & { readonly afterLine?: number } = {},
  ): Promise<FileRead> {
    return readColumns(file, { ...this.reading(hints), afterLine }, (columns) => {
      const isOld = columns.batch.lines.at(-1)! <= afterLine;
      // A rolling mean must still see the earlier rows.
      if (isOld && !Object.values(this.model.recipe.derive).some(({ make }) => make === 'rollingMean')) return;
      const predictions = this.predictions(columns);
      if (!isOld) take(afterLine > 0 ? predictions.filter(({ line }) => line > afterLine) : predictions);
    });
  }

  /** Scores objects whose keys are the columns. A null is a missing value, and each `line` is a place from 1. */
  async scoreRecords(records: readonly object[]): Promise<{ predictions: Prediction[]; warnings: string[] }> {
    const predictions: Prediction[] = [];
    if (records.length === 0) return { predictions, warnings: [] };
    const lines = Buffer.from(records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    const { remarks } = await this.scoreFile(inMemory(lines), (batch) => predictions.push(...batch));
    return { predictions, warnings: remarks.all };
  }

  /** For each of some rows its value; or, row after row, the probability of each class. */
  answers(columns: Columns, rows: readonly number[]): Float64Array {
    const frame = new FrameBuilder(this.inputs, false).add(columns, rows).finish();
    this.remarkOnStrangers(frame, columns, rows);
    return this.predict(this.encoder.encode(frame, sequence(rows.length)));
  }

  /** A new level is ordinary. A batch with nothing else is from another place, or has its levels written another way. */
  private remarkOnStrangers(frame: Frame, { batch, source }: Columns, rows: readonly number[]): void {
    for (const [input, { feature, isWords }] of this.inputs.terms.entries()) {
      const terms = frame.terms[input]!;
      const hasLevels = this.model.encoding.terms[input]!.some(Boolean);
      if (isWords || !hasLevels || this.encoder.knowsAny(terms, input)) continue;
      const filled = [...rows.keys()].filter((at) => terms.dictionary[terms.codes[at]!] !== '');
      const kind = `in ${feature}: like none that the model was trained on, so not used`;
      for (const at of filled.length < TELLING_ROWS ? [] : filled)
        source.remarks.add('value', kind, batch.lines[rows[at]!]!, quoted(terms.dictionary[terms.codes[at]!]!));
    }
  }

  predictions(columns: Columns): Prediction[] {
    const { recipe, classes } = this.model;
    const { lines } = columns.batch;
    const answers = this.answers(columns, [...lines.keys()]);
    const ifThere = <T>(name: string | undefined, read: (name: string) => T) =>
      name !== undefined && columns.has(name) ? read(name) : undefined;
    const ids = ifThere(recipe.id, (name) => columns.texts(name));
    const times = ifThere(recipe.time, (name) => columns.times(name).wall);
    const [lats, lons] = [recipe.place?.lat, recipe.place?.lon].map((it) =>
      ifThere(it, (name) => columns.numbers(name)),
    );
    const classOf = byCell((cell) =>
      isAbsent(cell) ? null : (classes.find((it) => levelOf(it) === levelOf(cell)) ?? tidy(cell)),
    );
    const actuals = ifThere(recipe.target, (name) =>
      classes.length > 0 ? columns.texts(name).map(classOf) : Array.from(columns.numbers(name), orNull),
    );
    const noShares = Object.fromEntries(classes.map((name) => [name, 0]));
    const sharesOf = (row: number) => {
      const shares = { ...noShares };
      for (let at = 0; at < classes.length; at++) shares[classes[at]!] = rounded(answers[row * classes.length + at]!);
      return shares;
    };
    return lines.map((line, row) => {
      const time = orNull(times?.[row]);
      const isPlaced = lats && lons && isPlace(lats[row]!, lons[row]!);
      const best = classes[likeliest(answers, row, classes.length)];
      const probabilities = best === undefined ? null : sharesOf(row);
      return {
        line,
        record: ids?.[row]?.trim() || null,
        timestamp: time === null ? null : formatTime(time),
        lat: isPlaced ? lats![row]! : null,
        lon: isPlaced ? lons![row]! : null,
        prediction: best ?? rounded(answers[row]!),
        actual: actuals?.[row] ?? null,
        probability: probabilities?.[best!] ?? null,
        probabilities,
      };
    });
  }
}
