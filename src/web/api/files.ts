import { z } from 'zod';
import { forget } from '../../app/forget.js';
import { FILE_FIELDS, REJECT_FIELDS, rowOf } from '../../render/rows.js';
import type { FileEntry } from '../../store/ledger.js';
import type { Store } from '../../store/store.js';
import { flag, text, whole } from './inputs.js';
import { page, paging } from './paging.js';
import { Rebuff, route } from './route.js';
import * as shapes from './shapes.js';

const ID = whole(1, Number.MAX_SAFE_INTEGER);

const FORGOTTEN = z.looseObject({
  id: z.int(),
  file: z.string(),
  counts: z.int(),
  corrected: z.int(),
  stations: z.int(),
  stationsGone: z.int().describe('Those that have no counts left'),
  raised: z.int(),
  cleared: z.int(),
  stillHeldBy: z.int().nullable().describe('An earlier entry with the same bytes and name, whose counts stay'),
  holidaysOff: z.string().nullable().describe('The region whose holidays it had switched on, if they are off now'),
});

/** What a file has grown by goes under the file's own id. */
export const fileRow = (file: FileEntry) => ({ id: file.root ?? file.id, ...rowOf(FILE_FIELDS, file) });

const hasProblems = ({ status, rejected, warnings }: FileEntry) =>
  status === 'refused' || rejected > 0 || warnings.length > 0;

function fileWith({ ledger }: Store, id: number): FileEntry {
  const file = ledger.listing().find((entry) => entry.id === id);
  if (!file) throw new Rebuff(404, `no file has the id ${id}. A refused file gets a new one each time it is tried`);
  return file;
}

export const FILE_ROUTES = [
  route({
    method: 'get',
    path: '/files',
    summary: 'What became of each file, the latest first',
    input: z.strictObject({
      q: text.optional().describe('Part of its path'),
      problems: flag.optional().describe('Only those refused, or with rejected rows or warnings'),
      ...paging(),
    }),
    gives: z.array(shapes.FILE_ROW),
    lane: 'reports',
    answer({ q = '', problems, ...paged }, { store }) {
      const files = store.ledger
        .listing()
        .filter((file) => (!problems || hasProblems(file)) && file.path.toLowerCase().includes(q.toLowerCase()));
      return page(
        files.sort((a, b) => b.seenAt - a.seenAt || b.id - a.id),
        paged,
        fileRow,
      );
    },
  }),
  route({
    method: 'get',
    path: '/files/{id}',
    summary: 'What became of one file',
    input: z.strictObject({ id: ID }),
    gives: shapes.FILE_ROW,
    lane: 'reports',
    answer: ({ id }, { store }) => ({ json: fileRow(fileWith(store, id)) }),
  }),
  route({
    method: 'get',
    path: '/files/{id}/rejects',
    summary: "A file's rejected rows",
    input: z.strictObject({ id: ID, ...paging() }),
    gives: z.array(shapes.REJECT_ROW),
    lane: 'reports',
    answer({ id, ...paged }, { store }) {
      const entries = [...new Set([fileWith(store, id).id, ...store.ingested.partsOf(id)])];
      return page(store.rejects.of(entries), paged, (reject) => rowOf(REJECT_FIELDS, reject));
    },
  }),
  route({
    method: 'post',
    path: '/files/{id}/forget',
    summary: 'Undo one entry of the ledger, as files --forget does',
    input: z.strictObject({ id: ID }),
    gives: FORGOTTEN,
    // It may have every station judged again, and must not hold up feedback meanwhile.
    lane: 'uploads',
    async answer({ id }, { store, writing, note }) {
      fileWith(store, id);
      const { file, ...figures } = await writing('forget', (session) => forget(session, id));
      note(`${file.path}: forgotten`);
      return { json: { id, file: file.path, counts: file.counts, corrected: file.corrected, ...figures } };
    },
  }),
];
