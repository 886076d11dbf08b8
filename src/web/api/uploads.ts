import { z } from 'zod';
import { upload } from '../../app/ingest.js';
import { inspect } from '../../app/inspect.js';
import { dividesDay } from '../../domain/day-counts.js';
import { MISSING_VALUE, type ReadConfig, type ReadFlags, TIME_MARKS, VOLUME_KINDS } from '../../formats/read-config.js';
import { compileDateFormat } from '../../formats/values/date-format.js';
import { DATE_ORDERS } from '../../formats/values/date-order.js';
import { inspectionObject, REJECTS_SHOWN } from '../../render/inspection.js';
import { REJECT_FIELDS } from '../../render/lists.js';
import { rowOf } from '../../render/rows.js';
import { fileSentence, summaryOf } from '../../render/summary.js';
import { verdictNotes } from '../../render/verdict-notes.js';
import { tidy } from '../../util/text.js';
import { fileRow } from './files.js';
import { flag, integer, listOf, text, timestamp } from './params.js';
import { FILE_BODY, httpError, json, responses, route } from './route.js';
import { INSPECTION, UPLOAD } from './schemas.js';

const columns = (owner: string) =>
  listOf(text).optional().describe(`${owner} columns, by heading or number, with commas`);

export const READ_HINTS = {
  name: text.default('counts').describe("The file's name, for the ledger and the mappings. It is never a path"),
  station: text.optional().describe('The id of a series that the file leaves unnamed'),
  interval: integer(1, 1440)
    .refine(dividesDay, 'expected minutes that divide a day')
    .optional()
    .describe('The minutes of each count, where the file does not state them'),
  dateOrder: z.enum(DATE_ORDERS).optional().describe('How to read 01/02/03, where the file leaves it open'),
  dateFormat: text
    .refine(compileDateFormat, 'expected a format such as DD.MM.YYYY HHmm')
    .optional()
    .describe('How the dates are written'),
  timeMarks: z.enum(TIME_MARKS).optional().describe('Where in its interval a time lies'),
  stationColumn: columns("The station's"),
  directionColumn: text.optional().describe("The direction's column, by heading or number"),
  timeColumn: columns("The time's"),
  volumeColumn: columns("The volumes'"),
  volumes: z.enum(VOLUME_KINDS).optional().describe('What the volumes are, where the file leaves it open'),
  missingValue: listOf(text.regex(MISSING_VALUE)).optional().describe('The numbers that stand for no count, or none'),
  sheet: text.optional().describe('The one sheet of a workbook to read'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark, where the file leaves it open'),
};

/** What the ledger calls an upload. Nothing is ever opened by this name. */
export const uploadLabel = (name: string) =>
  `upload/${tidy(name.split(/[\\/]/).at(-1)!).replace(/^\.+/, '') || 'counts'}`;

/** The request's hints override the server's, as flags override a config file. */
const withHints = (hints: ReadFlags, { mappings, ...general }: ReadConfig): ReadConfig => ({
  ...general,
  ...hints,
  mappings: mappings?.map((mapping) => ({ ...mapping, hints: { ...mapping.hints, ...hints } })),
});

const preview = route(
  {
    method: 'post',
    path: '/api/inspect',
    summary: 'Show how a file would be read, and store nothing',
    request: { query: z.strictObject(READ_HINTS), body: FILE_BODY },
    responses: responses(json(INSPECTION)),
    pool: 'previews',
  },
  async (c, store) => {
    const { name, ...hints } = c.req.valid('query');
    const { settings, file, signal } = c.env;
    const readConfig = withHints(hints, settings.readConfig);
    const stop = () => signal.throwIfAborted();
    const inspection = await inspect(store, file, readConfig, store.settings.get(), stop, uploadLabel(name));
    const newStations = inspection.stations.filter(({ id }) => (store.stations.byId(id)?.cutoff ?? null) === null);
    return c.json({ ...inspectionObject(inspection), newStations: newStations.length });
  },
);

const add = route(
  {
    method: 'post',
    path: '/api/counts',
    summary: 'Take a file of counts, in any form that the commands read, and judge it as the watcher would',
    request: {
      query: z.strictObject({
        ...READ_HINTS,
        history: flag.optional().describe('Add it as history, as ingest does'),
        from: timestamp.optional().describe("Set its stations' cut-off, as --from does"),
      }),
      body: FILE_BODY,
    },
    responses: responses(json(UPLOAD)),
    pool: 'uploads',
  },
  async (c, store) => {
    const { name, history, from, ...hints } = c.req.valid('query');
    const { settings, file, write, log } = c.env;
    if (history && from !== undefined) throw httpError(400, 'give history or from, not both');
    const options = { name: uploadLabel(name), readConfig: withHints(hints, settings.readConfig), history, from };
    const outcome = await write(history ? 'ingest' : 'upload', (session) => upload(session, file, options), !history);
    const result = outcome.files[0]!;
    const summary = {
      ...summaryOf(outcome),
      file: fileRow(store.files.get(result.id)),
      text: fileSentence(result),
      notes: [...result.warnings, ...verdictNotes(outcome.stations, store.settings.get(), outcome.tally)],
      rejects: store.files.rejectsOf([result.id], REJECTS_SHOWN).map((reject) => rowOf(REJECT_FIELDS, reject)),
    };
    log(`${result.path}: ${summary.text}`);
    return result.status === 'refused' ? c.json({ error: result.reason, ...summary }, 422) : c.json(summary);
  },
);

export const UPLOAD_ROUTES = [preview, add];
