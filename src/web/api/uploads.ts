import { z } from 'zod';
import { afterLastCount, latestYearIfNew } from '../../domain/cutoff.js';
import { dividesDay } from '../../domain/day-counts.js';
import { MISSING_VALUE, type ReadConfig, type ReadHints, TIME_MARKS, VOLUME_KINDS } from '../../formats/read-config.js';
import { compileDateFormat } from '../../formats/values/date-format.js';
import { DATE_ORDERS } from '../../formats/values/date-order.js';
import { inspect } from '../../pipeline/inspect.js';
import { ingestFiles } from '../../pipeline/take.js';
import { caveats } from '../../render/caveats.js';
import { inspectionObject, REJECTS_SHOWN } from '../../render/inspection.js';
import { REJECT_FIELDS, rowOf } from '../../render/rows.js';
import { fileSentence, summaryOf } from '../../render/summary.js';
import { tidy } from '../../util/text.js';
import { fileRow } from './files.js';
import { flag, listOf, moment, text, whole } from './inputs.js';
import { Rebuff, route } from './route.js';
import * as shapes from './shapes.js';

const columns = (whose: string) =>
  listOf(text).optional().describe(`${whose} columns, by heading or number, with commas`);

export const READING = {
  name: text.default('counts').describe("The file's name, for the ledger and the mappings. It is never a path"),
  station: text.optional().describe('The id of a series that the file leaves unnamed'),
  interval: whole(1, 1440)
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
export const labelOf = (name: string) => `upload/${tidy(name.split(/[\\/]/).at(-1)!).replace(/^\.+/, '') || 'counts'}`;

/** The request's hints beat the server's, as flags beat a config file. */
const readConfigUnder = (hints: ReadHints, { mappings, ...general }: ReadConfig): ReadConfig => ({
  ...general,
  ...hints,
  mappings: mappings?.map((mapping) => ({ ...mapping, hints: { ...mapping.hints, ...hints } })),
});

export const UPLOAD_ROUTES = [
  route({
    method: 'post',
    path: '/inspect',
    summary: 'Show how a file would be read, and store nothing',
    input: z.strictObject(READING),
    takesFile: true,
    gives: shapes.INSPECTION,
    lane: 'previews',
    async answer({ name, ...hints }, { store, settings, file, signal }) {
      const readConfig = readConfigUnder(hints, settings.readConfig);
      const stop = () => signal.throwIfAborted();
      const inspection = await inspect(store, file, readConfig, store.settings.get(), stop, labelOf(name));
      const newStations = inspection.stations.filter(({ id }) => (store.stations.byId(id)?.cutoff ?? null) === null);
      return { json: { ...inspectionObject(inspection), newStations: newStations.length } };
    },
  }),
  route({
    method: 'post',
    path: '/counts',
    summary: 'Take a file of counts, in any form that the commands read, and judge it as the watcher would',
    input: z.strictObject({
      ...READING,
      history: flag.optional().describe('Add it as history, as ingest does'),
      from: moment.optional().describe("Set its stations' cut-off, as --from does"),
    }),
    takesFile: true,
    gives: shapes.UPLOAD,
    lane: 'uploads',
    async answer({ name, history, from, ...hints }, { store, settings, file, writing, note }) {
      if (history && from !== undefined) throw new Rebuff(400, 'give history or from, not both');
      const rule = history ? afterLastCount : (from ?? latestYearIfNew);
      const outcome = await writing(history ? 'ingest' : 'upload', (session) =>
        ingestFiles(session, [file], readConfigUnder(hints, settings.readConfig), rule, labelOf(name)),
      );
      const taken = outcome.files[0]!;
      const json = {
        ...summaryOf(outcome),
        file: fileRow(store.ledger.get(taken.id)),
        text: fileSentence(taken),
        notes: [...taken.warnings, ...caveats(outcome.stations, store.settings.get(), outcome.tally)],
        rejects: store.rejects.of([taken.id], REJECTS_SHOWN).map((reject) => rowOf(REJECT_FIELDS, reject)),
      };
      note(`${taken.path}: ${json.text}`);
      return taken.status === 'refused' ? { status: 422, json: { error: taken.reason, ...json } } : { json };
    },
  }),
];
