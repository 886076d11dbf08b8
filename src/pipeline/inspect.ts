import { tmpdir } from 'node:os';
import { BLANK, type Count, cellStart, countsIn } from '../domain/day-counts.js';
import type { IdentitySettings } from '../domain/verdict.js';
import { findContext } from '../enrichment/find-context.js';
import type { FileStation } from '../formats/collect/file-counts.js';
import { Spool } from '../formats/collect/spool.js';
import type { Dialect } from '../formats/dialect.js';
import { InputFile } from '../formats/input-file.js';
import { hintsFor, type ReadConfig } from '../formats/read-config.js';
import { type FileCounts, readCounts } from '../formats/read-counts.js';
import { countsRejected, InputError, type Reject } from '../formats/refusal.js';
import type { Store } from '../store/store.js';
import { BatchHistory } from './batch-history.js';
import { OffsetCheck } from './offset-check.js';
import { knownCounts } from './read.js';

const COUNTS_SHOWN = 5;

export interface InspectedStation extends Omit<FileStation, 'days'> {
  readonly counts: number;
  readonly volume: number;
  readonly repeated: number;
  readonly corrected: number;
  readonly intervals: readonly number[];
  readonly firstCounts: readonly Count[];
}

/** How a file would be read. Its repeats and corrections are those within the file. */
export interface Inspection extends Pick<FileCounts, 'mapping' | 'dialects' | 'blank' | 'rounded'> {
  readonly path: string;
  /** Why it would be refused. */
  readonly refusal: string | undefined;
  readonly stations: readonly InspectedStation[];
  readonly rejected: number;
  readonly rejects: readonly Reject[];
  readonly doubts: readonly string[];
}

const NOT_COUNTS =
  'it holds weather or road events, and no counts. Drop it in the watched folder, or give it to context add';

function inspectStation({ days: read, ...station }: FileStation): InspectedStation {
  const { days, repeated, corrections } = read();
  const firstCounts: Count[] = [];
  let [counts, volume] = [0, 0];
  for (const day of days) {
    counts += countsIn(day);
    day.volumes.forEach((own, cell) => {
      if (own === BLANK) return;
      volume += own;
      if (firstCounts.length < COUNTS_SHOWN)
        firstCounts.push({ start: cellStart(day, cell), minutes: day.minutes, volume: own });
    });
  }
  const intervals = [...new Set(days.map(({ minutes }) => minutes))];
  return { ...station, counts, volume, repeated, corrected: corrections.length, intervals, firstCounts };
}

/** Reads a file as `ingest` would into this state, and stores nothing. */
export async function inspect(
  store: Store,
  path: string,
  readConfig: ReadConfig,
  settings: IdentitySettings,
  onProgress: (share: number) => void,
  name = path,
): Promise<Inspection> {
  const spool = new Spool(tmpdir());
  const seen = new Map<string, Dialect>();
  try {
    const file = await InputFile.use(
      path,
      async (input) => {
        input.onProgress = onProgress;
        if (await findContext(input.content, (await hintsFor(readConfig, input.path)).hints, false))
          throw new InputError(NOT_COUNTS);
        return readCounts(input, {
          ...settings,
          readConfig,
          spool,
          known: knownCounts(store, null),
          isUpload: name !== path,
          storedInterval: (station) => store.blocks.latestInterval(station),
          storedVolumes: store.storedVolumes(null),
          history: new BatchHistory(store, null),
          onTable: (dialect) => seen.set(dialect.part, dialect),
        });
      },
      name,
    );
    new OffsetCheck(store).check(file.stations, settings.timezone);
    const stations = file.stations.map(inspectStation);
    return {
      ...file,
      path: name,
      refusal: undefined,
      stations,
      rejected: countsRejected(file.rejects),
      doubts: file.warnings,
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { message: refusal, rejects } = error;
    const nothing = { mapping: '', stations: [], blank: 0, rounded: 0, doubts: [] };
    return {
      ...nothing,
      path: name,
      refusal,
      dialects: [...seen.values()],
      rejected: countsRejected(rejects),
      rejects,
    };
  } finally {
    spool.clear();
  }
}
