import { MAX_GAP_DAYS } from '../analytics/export/fill.js';
import { type Batch, stationBatches } from '../analytics/export/rows.js';
import { type ExportStats, emptyStats, type Selection, type Snapshot } from '../analytics/export/snapshot.js';
import { checkPeriod, faultsIn } from '../analytics/periods.js';
import type { Period } from '../domain/incident.js';
import { dayStart, MAX_TIME, MIN_TIME } from '../domain/time.js';
import type { ExportFormat } from '../render/export/format.js';
import {
  COUNT_COLUMNS,
  csv,
  geojson,
  json,
  jsonLines,
  SUM_COLUMNS,
  type TmgOptions,
  table,
  tmg,
  tmgKeys,
} from '../render/export/text-formats.js';
import { longest } from '../render/text.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import type { ReadStore } from '../store/store.js';
import { UsageError } from '../util/errors.js';
import { counted } from '../util/text.js';
import { reportFields } from './report.js';

interface ExportRequest extends Selection, TmgOptions {
  readonly format: ExportFormat;
}

type ExportStore = Pick<ReadStore, 'read' | 'settings' | 'stations' | 'counts' | 'verdicts' | 'incidents'>;

/** Undefined if the station has no counts near the period. */
function snapshotOf(store: ExportStore, key: number, { since, until }: Period): Snapshot | undefined {
  return store.read(() => {
    const station = store.stations.get(key);
    if (!isCounted(station) || dayStart(station.first) >= until || station.last < dayStart(since)) return undefined;
    const days = store.counts.days(key, MIN_TIME, MAX_TIME);
    return {
      station,
      settings: store.settings.get(),
      days,
      verdicts: store.verdicts.days(key, dayStart(since), station.dirtyFrom ?? MAX_TIME),
      faults: faultsIn(days, store.incidents.faults(key)),
    };
  });
}

/** Station by station, in time order. */
export function* batchesOf(
  store: ExportStore,
  stations: readonly CountedStation[],
  selection: Selection,
  stats = emptyStats(),
): Generator<Batch> {
  const { since = MIN_TIME, until = MAX_TIME } = selection;
  for (const { key } of stations) {
    const snapshot = snapshotOf(store, key, { since, until });
    if (snapshot) yield* stationBatches(snapshot, selection, stats);
  }
}

const CHUNK_CHARACTERS = 64 * 1024;

function* chunked(texts: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const text of texts) {
    chunk += text;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk !== '') yield chunk;
}

function checkRequest({ format, since, until, per, clean, fill, fips, functionalClass, tmgId }: ExportRequest) {
  checkPeriod({ since, until }, '--');
  if (format === 'geojson' && (per || clean || fill))
    throw new UsageError('GeoJSON holds stations and no counts, so --per, --clean and --fill do not apply');
  if (format === 'tmg' && per === 'day') throw new UsageError('TMG records hold hours; leave out --per day');
  if (format === 'tmg' && fill)
    throw new UsageError('a TMG record cannot mark an estimate; leave out --fill, or choose another format');
  if (format !== 'tmg' && (fips ?? functionalClass ?? tmgId) !== undefined)
    throw new UsageError('--fips, --functional-class and --tmg-id are for TMG records; give --format tmg');
}

/**
 * A request that cannot be met fails here, before any byte is given. The `chunks` can be read once, while the store is
 * open, and `stats` is complete after that.
 */
export async function openExport(store: ExportStore, stations: readonly CountedStation[], request: ExportRequest) {
  checkRequest(request);
  const { format, since = MIN_TIME, until = MAX_TIME } = request;
  const stats = emptyStats();
  const ofText = (texts: Iterable<string>, warnings: string[] = []) => ({ chunks: chunked(texts), stats, warnings });
  const withCounts = () => stations.filter(({ key }) => (store.counts.firstCountFrom(key, since) ?? MAX_TIME) < until);

  if (format === 'geojson') {
    const chosen = withCounts();
    stats.rows = chosen.length;
    return ofText(geojson(chosen, reportFields(store)));
  }
  if (format === 'tmg') {
    const { keys, warnings } = tmgKeys(request.tmgId === undefined ? withCounts() : stations, request);
    const named = stations.filter(({ id }) => keys.has(id));
    const hours = batchesOf(store, named, { ...request, per: 'hour' }, stats);
    return ofText(tmg(hours, keys, request.functionalClass), warnings);
  }
  const batches = batchesOf(store, stations, request, stats);
  const columns = request.per ? SUM_COLUMNS : COUNT_COLUMNS;
  if (format === 'parquet') {
    const { parquet } = await import('../render/export/parquet.js');
    return { chunks: parquet(batches, columns), stats, warnings: [] };
  }
  const idWidth = longest(stations.map(({ id }) => id));
  return ofText({ csv, json, jsonl: jsonLines, table }[format](batches, columns, idWidth));
}

const present = (...notes: (string | false | undefined)[]) => notes.filter((note) => typeof note === 'string');

export function exportNotes(stats: ExportStats, { format, per = 'hour', clean, fill }: ExportRequest) {
  const { cleaned, estimates, longGaps, unknownGaps, partial, straddling, unjudged } = stats;
  const partRemedy = format === 'tmg' ? 'left blank' : 'given no volume; countedVolume has the part that was counted';
  return {
    notes: present(
      clean && `--clean left out ${counted(cleaned, 'count')} within counter faults and excluded periods`,
      fill && `--fill made ${counted(estimates, 'estimate')}`,
      longGaps > 0 && `not filled: ${counted(longGaps, 'gap')} of more than ${MAX_GAP_DAYS} days`,
      unknownGaps > 0 && `not wholly filled: ${counted(unknownGaps, 'gap')} with no like counts in the weeks around`,
      partial > 0 && `${counted(partial, `${per} is`, `${per}s are`)} not whole, and ${partRemedy}`,
    ),
    warnings: present(
      straddling > 0 && `${counted(straddling, 'count lies', 'counts lie')} in no one ${per}, and cannot be summed`,
      unjudged > 0 && `another run is still judging ${counted(unjudged, 'station')}, so some verdicts will change`,
    ),
  };
}
