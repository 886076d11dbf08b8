import { batchesOf } from '../analytics/export/batches.js';
import { COUNT_COLUMNS, SUM_COLUMNS } from '../analytics/export/row.js';
import { emptyOutcome, type Outcome, type Selection } from '../analytics/export/selection.js';
import { checkPeriod } from '../analytics/within.js';
import { MAX_TIME, MIN_TIME } from '../domain/time.js';
import type { ExportFormat } from '../render/export/format.js';
import { geojson } from '../render/export/geojson.js';
import { csv, json, jsonLines, table } from '../render/export/text.js';
import { tmg } from '../render/export/tmg.js';
import { type TmgOptions, tmgKeys } from '../render/export/tmg-keys.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { UsageError } from '../util/errors.js';

export interface ExportRequest extends Selection, TmgOptions {
  readonly format: ExportFormat;
}

export interface Export {
  /** The store is read as these are, so it must stay open. They can be read once. */
  readonly chunks: Iterable<string | Uint8Array>;
  /** Complete once the chunks have been read. */
  readonly outcome: Outcome;
  readonly warnings: readonly string[];
}

const CHUNK_CHARACTERS = 64 * 1024;

function* gathered(texts: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const text of texts) {
    chunk += text;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk !== '') yield chunk;
}

function check({ format, since, until, per, clean, fill, fips, functionalClass, tmgId }: ExportRequest) {
  checkPeriod({ since, until }, '--');
  if (format === 'geojson' && (per || clean || fill))
    throw new UsageError('GeoJSON holds stations and no counts, so --per, --clean and --fill do not apply');
  if (format === 'tmg' && per === 'day') throw new UsageError('TMG records hold hours; leave out --per day');
  if (format === 'tmg' && fill)
    throw new UsageError('a TMG record cannot mark an estimate; leave out --fill, or choose another format');
  if (format !== 'tmg' && (fips ?? functionalClass ?? tmgId) !== undefined)
    throw new UsageError('--fips, --functional-class and --tmg-id are for TMG records; give --format tmg');
}

/** Makes ready to export these stations. A request that cannot be met fails here, before any byte is given. */
export async function openExport(
  store: Store,
  stations: readonly CountedStation[],
  request: ExportRequest,
): Promise<Export> {
  check(request);
  const { format, since = MIN_TIME, until = MAX_TIME } = request;
  const outcome = emptyOutcome();
  const ofText = (texts: Iterable<string>, warnings: string[] = []) => ({ chunks: gathered(texts), outcome, warnings });
  const counting = () => stations.filter(({ key }) => (store.blocks.firstCountFrom(key, since) ?? MAX_TIME) < until);

  if (format === 'geojson') {
    const chosen = counting();
    outcome.rows = chosen.length;
    return ofText(geojson(store, chosen));
  }
  if (format === 'tmg') {
    const { keys, warnings } = tmgKeys(request.tmgId === undefined ? counting() : stations, request);
    const named = stations.filter(({ id }) => keys.has(id));
    const hours = batchesOf(store, named, { ...request, per: 'hour' }, outcome);
    return ofText(tmg(hours, keys, request.functionalClass), warnings);
  }
  const batches = batchesOf(store, stations, request, outcome);
  const columns = request.per ? SUM_COLUMNS : COUNT_COLUMNS;
  if (format === 'parquet') {
    const { parquet } = await import('../render/export/parquet.js');
    return { chunks: parquet(batches, columns), outcome, warnings: [] };
  }
  const idWidth = stations.reduce((widest, { id }) => Math.max(widest, id.length), 0);
  return ofText({ csv, json, jsonl: jsonLines, table }[format](batches, columns, idWidth));
}
