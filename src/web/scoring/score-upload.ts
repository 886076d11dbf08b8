import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Context } from 'hono';
import { scoreRecords } from '../../app/models.js';
import type { Prediction } from '../../domain/prediction.js';
import { InputError } from '../../formats/errors.js';
import { InputFile } from '../../formats/input-file.js';
import type { RecordHints } from '../../formats/records/cell-format.js';
import { seeded } from '../../ml/random.js';
import { predictionFields } from '../../render/models/text/prediction-rows.js';
import { csvLine } from '../../util/csv.js';
import { attachment, httpError, type PoolBindings } from '../api/route.js';
import type { ServedModel } from '../settings.js';
import { scorerOf } from './served-model.js';

/** Takes predictions as they are made, so that a large file's are never all in memory. */
interface Writer {
  add(batch: readonly Prediction[]): void;
  /** `summary` is the rest of a JSON response. */
  end(c: Context, summary: object): Response;
}

/** A reservoir sample with a fixed seed, in the order of the file. */
function sampleWriter(size: number): Writer {
  const sample: { index: number; prediction: Prediction }[] = [];
  const random = seeded(0);
  let index = 0;
  return {
    add(batch) {
      for (const prediction of batch) {
        const slot = index < size ? index : Math.floor(random() * (index + 1));
        // A copy, as a record's id may be a slice that holds on to a whole chunk of the file.
        if (slot < size) sample[slot] = { index, prediction: JSON.parse(JSON.stringify(prediction)) };
        index++;
      }
    },
    end: (c, summary) =>
      c.json({ predictions: sample.sort((a, b) => a.index - b.index).map(({ prediction }) => prediction), ...summary }),
  };
}

function jsonWriter(fd: number): Writer {
  let comma = '';
  writeFileSync(fd, '{"predictions":[');
  return {
    add(batch) {
      writeFileSync(fd, comma + JSON.stringify(batch).slice(1, -1));
      comma = ',';
    },
    end(c, summary) {
      writeFileSync(fd, `],${JSON.stringify(summary).slice(1)}`);
      return attachment(c, 'predictions.json', 'application/json');
    },
  };
}

/** The columns are those of `model predict`. */
function csvWriter(fd: number, file: string, classes: readonly string[]): Writer {
  const fields = predictionFields(classes);
  const getters = Object.values(fields);

  writeFileSync(fd, `${csvLine(Object.keys(fields))}\n`);
  return {
    add(batch) {
      const rows = batch.map((prediction) => ({ file, ...prediction }));
      writeFileSync(fd, rows.map((row) => `${csvLine(getters.map((get) => get(row)))}\n`).join(''));
    },
    end: (c) => attachment(c, 'predictions.csv'),
  };
}

interface Options {
  readonly served: ServedModel;
  readonly label: string;
  readonly hints: RecordHints;
  readonly format: 'json' | 'csv';
  readonly sample: number | undefined;
}

/** Scores the request's file. A response with every prediction then replaces that file. */
export async function scoreUpload(c: Context, { served, label, hints, format, sample }: Options): Promise<Response> {
  const { file: path, signal }: PoolBindings = c.env;
  const scoreInto = async (writer: Writer) => {
    const score = (file: InputFile) => {
      file.onProgress = () => signal.throwIfAborted();
      return scoreRecords(scorerOf(served), file, { hints, evaluate: format === 'json', onBatch: writer.add });
    };
    const summary = await InputFile.use(path, score, label).catch((error) =>
      Promise.reject(error instanceof InputError ? httpError(422, error.message) : error),
    );
    c.header('X-Rejected-Rows', String(summary.rejected));
    return writer.end(c, { model: served.row.name, sha256: served.row.sha256, ...summary });
  };
  if (sample !== undefined) return scoreInto(sampleWriter(sample));
  const partial = `${path}.part`;
  const fd = openSync(partial, 'wx', 0o600);
  try {
    const writer = format === 'csv' ? csvWriter(fd, basename(label), served.row.classes) : jsonWriter(fd);
    const response = await scoreInto(writer);
    renameSync(partial, path);
    return response;
  } finally {
    closeSync(fd);
    rmSync(partial, { force: true });
  }
}
