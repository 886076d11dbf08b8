import { z } from 'zod';
import { hintsFor } from '../../formats/read-config.js';
import { quoted } from '../../util/text.js';
import type { ServedModel, WebSettings } from '../settings.js';
import { text, whole } from './inputs.js';
import { paging } from './paging.js';
import { MODEL_ROW, SCORED, STORED_PREDICTION } from './prediction-shapes.js';
import { Rebuff, route } from './route.js';
import { labelOf, READING } from './uploads.js';

const MAX_SAMPLED = 50_000;

/** A name is only ever compared with those that the server was started with. */
function modelNamed({ models }: WebSettings, name: string | undefined): ServedModel {
  if (models.length === 0) throw new Rebuff(404, 'this server has no model; start it with --model MODEL');
  const found = name === undefined && models.length === 1 ? models[0] : models.find(({ row }) => row.name === name);
  if (found) return found;
  const known = `The models: ${models.map(({ row }) => row.name).join(', ')}`;
  if (name === undefined) throw new Rebuff(400, `model is needed. ${known}`);
  throw new Rebuff(404, `there is no model ${quoted(name)}. ${known}`);
}

const { dateOrder, dateFormat, decimal, sheet } = READING;

export const PREDICTION_ROUTES = [
  route({
    method: 'get',
    path: '/models',
    summary: 'The models that the server was started with, and how each did in training',
    input: z.strictObject({}),
    gives: z.array(MODEL_ROW),
    answer: (_, { settings }) => ({ json: settings.models.map(({ row }) => row) }),
  }),
  route({
    method: 'post',
    path: '/predict',
    summary: 'Score a file of event records, and measure the model if they hold its target. Nothing is stored',
    input: z.strictObject({
      model: text.optional().describe('A name from /api/models. It is needed if there are several'),
      name: text.default('records').describe("The file's name, for the mappings and the CSV. It is never a path"),
      format: z.enum(['json', 'csv']).default('json').describe('csv is a file of the predictions alone'),
      sample: whole(0, MAX_SAMPLED).optional().describe('List only so many predictions, drawn at random, in the JSON'),
      dateOrder,
      dateFormat,
      decimal,
      sheet,
    }),
    takesFile: true,
    gives: SCORED,
    lane: 'predictions',
    async answer({ model, name, format, sample, ...given }, context) {
      if (sample !== undefined && format === 'csv') throw new Rebuff(400, 'give sample or format=csv, not both');
      const [served, label] = [modelNamed(context.settings, model), labelOf(name)];
      const { hints } = await hintsFor(context.settings.readConfig, label);
      const { scoreUpload } = await import('../scoring/score-upload.js');
      return scoreUpload({ served, label, format, sample, hints: { ...hints, ...given } }, context);
    },
  }),
  route({
    method: 'get',
    path: '/predictions',
    summary: "The watcher's stored predictions, the latest first",
    input: z.strictObject({ model: text.optional().describe('Only those of this model in /api/models'), ...paging() }),
    gives: z.array(STORED_PREDICTION),
    lane: 'reports',
    answer({ model, limit, offset }, { store, settings }) {
      const sha256 = model === undefined ? null : modelNamed(settings, model).row.sha256;
      const { latest, total } = store.read(() => store.predictions.latest(sha256, offset, limit));
      return { json: latest, total, next: offset + limit < total ? { offset: offset + limit } : undefined };
    },
  }),
];
