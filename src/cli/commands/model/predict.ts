import type { PREDICT_OPTIONS } from '../../../app/options/model.js';
import type { Prediction } from '../../../domain/prediction.js';
import { usingFile } from '../../../ml/using-file.js';
import { PREDICTION_COLUMNS, predictionFields } from '../../../render/models/text/prediction-rows.js';
import { Failure, UsageError } from '../../../util/errors.js';
import type { Action } from '../../command.js';
import { clearProgress, fail, note, screen, UNSTYLED, warn } from '../../output/terminal.js';
import { checkOutput, firstAndFiles, formatFor, writeWhole } from './files.js';
import { predictionList } from './prediction-list.js';
import { scorerFor, withProgress } from './reading.js';

const ROWS_SHOWN = 40;

function toStandardOutput(lines: readonly string[]): void {
  if (lines.length === 0) return;
  if (process.stdout.isTTY) clearProgress();
  process.stdout.write(`${lines.join('\n')}\n`);
}

export const run: Action<typeof PREDICT_OPTIONS> = async ({ options, words }) => {
  const [model, paths] = firstAndFiles(words, 'a model', options);
  const { out, join, all, strict } = options;
  checkOutput(out, [...paths, model, join]);
  const format = out === undefined ? (options.format ?? 'table') : formatFor(out, options.format);
  if (format === 'html')
    throw new UsageError('predictions are a list: write them to a .csv, .json, .jsonl or .txt file');
  const scorer = await scorerFor(model, join);
  const max = all || out !== undefined ? Number.POSITIVE_INFINITY : ROWS_SHOWN;
  const shape = { columns: PREDICTION_COLUMNS, fields: predictionFields(scorer.model.classes) };
  const list = predictionList(format, shape, out === undefined ? screen() : UNSTYLED, max);

  let [refused, rejected] = [0, 0];
  const scoreAll = async (write: (lines: readonly string[]) => void) => {
    for (const path of paths)
      try {
        const take = (batch: Prediction[]) => write(list.add(batch.map((it) => ({ file: path, ...it }))));
        const { records, remarks, passedOver } = await usingFile(path, (file) =>
          scorer.scoreFile(withProgress(file), take, options),
        );
        for (const warning of [...passedOver, ...remarks.all]) warn(`${path}: ${warning}`);
        if (records === 0) note(`${path} holds no records.`);
        rejected += remarks.rejects.length;
      } catch (error) {
        // With nothing to show for it, an earlier file of predictions is left as it is.
        if (!(error instanceof Failure) || ++refused === paths.length) throw error;
        fail(error.message);
      }
    write(list.end());
  };
  await (out === undefined ? scoreAll(toStandardOutput) : writeWhole(out, scoreAll));
  return refused > 0 || (strict && rejected > 0) ? 1 : 0;
};
