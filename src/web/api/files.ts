import { z } from 'zod';
import { forget } from '../../app/forget.js';
import { FILE_FIELDS, REJECT_FIELDS } from '../../render/lists.js';
import { rowOf } from '../../render/rows.js';
import type { FileEntry } from '../../store/files/types.js';
import type { ReadStore } from '../../store/store.js';
import { pageOf, paginate, paging } from './paging.js';
import { flag, integer, text } from './params.js';
import { httpError, json, jsonBody, responses, route } from './route.js';
import { FILE_ROW, FORGOTTEN, REJECT_ROW } from './schemas.js';

const params = z.object({ id: integer(1, Number.MAX_SAFE_INTEGER) });

/** A part appended to a file goes under the file's id. */
export const fileRow = (file: FileEntry) => ({ id: file.root ?? file.id, ...rowOf(FILE_FIELDS, file) });

const hasProblems = ({ status, rejected, warnings }: FileEntry) =>
  status === 'refused' || rejected > 0 || warnings.length > 0;

function findFile({ files }: Pick<ReadStore, 'files'>, { id }: { id: number }): FileEntry {
  const file = files.list().find((entry) => entry.id === id);
  if (!file) throw httpError(404, `no file has the id ${id}. A refused file gets a new one each time it is tried`);
  return file;
}

const list = route(
  {
    method: 'get',
    path: '/api/files',
    summary: 'What became of each file, the latest first',
    request: {
      query: z.strictObject({
        q: text.optional().describe('Part of its path'),
        problems: flag.optional().describe('Only those refused, or with rejected rows or warnings'),
        ...paging(),
      }),
    },
    responses: pageOf(FILE_ROW),
    pool: 'reports',
  },
  (c, store) => {
    const { q = '', problems, ...page } = c.req.valid('query');
    const files = store.files
      .list()
      .filter((file) => (!problems || hasProblems(file)) && file.path.toLowerCase().includes(q.toLowerCase()))
      .sort((a, b) => b.seenAt - a.seenAt || b.id - a.id);
    return paginate(c, files, page, fileRow);
  },
);

const get = route(
  {
    method: 'get',
    path: '/api/files/{id}',
    summary: 'What became of one file',
    request: { params },
    responses: responses(json(FILE_ROW)),
    pool: 'reports',
  },
  (c, store) => c.json(fileRow(findFile(store, c.req.valid('param')))),
);

const rejects = route(
  {
    method: 'get',
    path: '/api/files/{id}/rejects',
    summary: "A file's rejected rows",
    request: { params, query: z.strictObject(paging()) },
    responses: pageOf(REJECT_ROW),
    pool: 'reports',
  },
  (c, store) => {
    const { id } = findFile(store, c.req.valid('param'));
    const entries = [...new Set([id, ...store.files.partsOf(id)])];
    return paginate(c, store.files.rejectsOf(entries), c.req.valid('query'), (reject) => rowOf(REJECT_FIELDS, reject));
  },
);

const undo = route(
  {
    method: 'post',
    path: '/api/files/{id}/forget',
    summary: 'Undo one entry of the ledger, as files --forget does',
    request: { params, body: jsonBody({}) },
    responses: responses(json(FORGOTTEN)),
    // It may run detection again for every station, and must not hold up feedback meanwhile.
    pool: 'uploads',
  },
  async (c, store) => {
    const { id } = findFile(store, c.req.valid('param'));
    const { file, ...totals } = await c.env.write('forget', (session) => forget(session, id));
    c.env.log(`${file.path}: forgotten`);
    return c.json({ id, file: file.path, counts: file.counts, corrected: file.corrected, ...totals });
  },
);

export const FILE_ROUTES = [list, get, rejects, undo];
