import { writeFileSync } from 'node:fs';
import type { Prediction } from '../../domain/prediction.js';
import { seeded } from '../../ml/random.js';
import { predictionFields } from '../../render/models/text/prediction-rows.js';
import { csvLine } from '../../util/csv.js';
import type { Reply } from '../api/route.js';

/** Where a file's predictions go as they are made, so that a large file's are never all in memory. */
export interface Sink {
  add(batch: readonly Prediction[]): void;
  /** `facts` are the rest of a JSON answer. */
  end(facts: object): Reply;
}

/** Keeps `most` of them, each as likely as any other, and the same ones every time. */
export function sampleSink(max: number): Sink {
  const [kept, random] = [[] as { place: number; prediction: Prediction }[], seeded(0)];
  let place = 0;
  return {
    add(batch) {
      for (const prediction of batch) {
        const slot = place < max ? place : Math.floor(random() * (place + 1));
        // A copy, as a record's id may be a slice that holds on to a whole chunk of the file.
        if (slot < max) kept[slot] = { place, prediction: JSON.parse(JSON.stringify(prediction)) };
        place++;
      }
    },
    end: (facts) => ({
      json: { predictions: kept.sort((a, b) => a.place - b.place).map(({ prediction }) => prediction), ...facts },
    }),
  };
}

export function jsonSink(descriptor: number): Sink {
  let comma = '';
  writeFileSync(descriptor, '{"predictions":[');
  return {
    add(batch) {
      writeFileSync(descriptor, comma + JSON.stringify(batch).slice(1, -1));
      comma = ',';
    },
    end(facts) {
      writeFileSync(descriptor, `],${JSON.stringify(facts).slice(1)}`);
      return { download: 'predictions.json', headers: { 'Content-Type': 'application/json' } };
    },
  };
}

/** The columns are those of `model predict`. */
export function csvSink(descriptor: number, file: string, classes: readonly string[]): Sink {
  const fields = predictionFields(classes);
  const getters = Object.values(fields);
  writeFileSync(descriptor, `${csvLine(Object.keys(fields))}\n`);
  return {
    add(batch) {
      const rows = batch.map((prediction) => ({ file, ...prediction }));
      writeFileSync(descriptor, rows.map((row) => `${csvLine(getters.map((get) => get(row)))}\n`).join(''));
    },
    end: () => ({ download: 'predictions.csv' }),
  };
}
