import { z } from 'zod';
import { mappingFor } from '../../formats/read-config.js';
import { quoted } from '../../util/text.js';
import type { ServedModel, WebSettings } from '../settings.js';
import { pageOf, paging, sendPage } from './paging.js';
import { integer, text } from './params.js';
import { FILE_BODY, httpError, json, responses, route } from './route.js';
import { MODEL_ROW, SCORED, STORED_PREDICTION } from './schemas.js';
import { READ_HINTS, uploadLabel } from './uploads.js';

/** A name is only ever compared with those that the server was started with. */
function findModel({ models }: WebSettings, name: string | undefined): ServedModel {
  if (models.length === 0) throw httpError(404, 'this server has no model; start it with --model MODEL');
  const found = name === undefined && models.length === 1 ? models[0] : models.find(({ row }) => row.name === name);
  if (found) return found;
  const known = `The models: ${models.map(({ row }) => row.name).join(', ')}`;
  if (name === undefined) throw httpError(400, `model is needed. ${known}`);
  throw httpError(404, `there is no model ${quoted(name)}. ${known}`);
}

const { dateOrder, dateFormat, decimal, sheet } = READ_HINTS;

const models = route(
  {
    method: 'get',
    path: '/api/models',
    summary: 'The models that the server was started with, and how each did in training',
    responses: responses(json(z.array(MODEL_ROW))),
  },
  (c) => c.json(c.env.settings.models.map(({ row }) => row)),
);

const predict = route(
  {
    method: 'post',
    path: '/api/predict',
    summary: 'Score a file of event records, and measure the model if they hold its target. Nothing is stored',
    request: {
      query: z.strictObject({
        model: text.optional().describe('A name from /api/models. It is needed if there are several'),
        name: text.default('records').describe("The file's name, for the mappings and the CSV. It is never a path"),
        format: z.enum(['json', 'csv']).default('json').describe('csv is a file of the predictions alone'),
        sample: integer(0, 50_000).optional().describe('List only so many predictions, drawn at random, in the JSON'),
        dateOrder,
        dateFormat,
        decimal,
        sheet,
      }),
      body: FILE_BODY,
    },
    responses: responses(json(SCORED)),
    pool: 'predictions',
  },
  async (c) => {
    const { model, name, format, sample, ...overrides } = c.req.valid('query');
    if (sample !== undefined && format === 'csv') throw httpError(400, 'give sample or format=csv, not both');
    const served = findModel(c.env.settings, model);
    const label = uploadLabel(name);
    const { hints } = await mappingFor(c.env.settings.readConfig, label);
    const { scoreUpload } = await import('../scoring/score-upload.js');
    return scoreUpload(c, { served, label, format, sample, hints: { ...hints, ...overrides } });
  },
);

const stored = route(
  {
    method: 'get',
    path: '/api/predictions',
    summary: "The watcher's stored predictions, the latest first",
    request: {
      query: z.strictObject({
        model: text.optional().describe('Only those of this model in /api/models'),
        ...paging(),
      }),
    },
    responses: pageOf(STORED_PREDICTION),
    pool: 'reports',
  },
  (c, store) => {
    const { model, ...page } = c.req.valid('query');
    const sha256 = model === undefined ? null : findModel(c.env.settings, model).row.sha256;
    const { latest, total } = store.read(() => store.predictions.latest(sha256, page.offset, page.limit));
    return sendPage(c, latest, page, total);
  },
);

export const PREDICTION_ROUTES = [models, predict, stored];
