import { parse } from 'csv-parse/sync';
import { openExport } from '../../../src/app/export.js';
import { parseMoment } from '../../../src/domain/time.js';
import { stamps } from '../../support/files.js';

/** The bytes of an export of every station, with what became of the counts. */
export async function exported(store, { since, until, ...request }) {
  const period = { since: since && parseMoment(since), until: until && parseMoment(until) };
  const { chunks, ...rest } = await openExport(store, store.stations.counted(), { ...period, ...request });
  const bytes = Buffer.concat([...chunks].map((chunk) => Buffer.from(chunk)));
  return { ...rest, bytes, text: bytes.toString() };
}

export const rowsOf = async (store, request = {}) =>
  JSON.parse((await exported(store, { format: 'json', ...request })).text);

export const csvRows = (text) => parse(text, { columns: true });

/** Rows for `plain`. The volume is a function of the row's place; undefined leaves the row out. */
export const series = (length, minutes, volumeAt, { from = '2024-01-01T00:00', station = 'A' } = {}) =>
  stamps(length, minutes, from)
    .map((time, at) => [station, time, volumeAt(at), minutes])
    .filter(([, , volume]) => volume !== undefined);

export const pick = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));
