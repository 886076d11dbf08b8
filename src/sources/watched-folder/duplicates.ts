import { basename } from 'node:path';
import { BLANK, gridKey } from '../../domain/day-counts.js';
import { DAY, MIN_TIME } from '../../domain/time.js';
import { statOf } from '../../formats/find-files.js';
import type { Fingerprint } from '../../formats/input-file.js';
import type { FileCounts } from '../../formats/read-counts.js';
import { nameFromPath } from '../../formats/series-name.js';
import type { WriteSession } from '../../pipeline/session.js';
import type { Original } from '../../store/files/types.js';
import type { ReadStore } from '../../store/store.js';
import { maxOf, sumBy } from '../../util/aggregate.js';

/** Two places do not give so many different volumes alike. */
const DISTINCT_VOLUMES = 8;

/** Two dead counters' files, or two files of one row, may have the same bytes and differ only in their paths. */
function isSameSeries({ counts, files }: ReadStore, original: Original, path: string): boolean {
  if (!original.isUnnamed) return true;
  const [before, now] = [nameFromPath(original.source), nameFromPath(path)];
  if (before.numbered === now.numbered && (before.folder?.id === now.folder?.id || !statOf(original.path))) return true;
  const days = files
    .spans(original.id)
    .flatMap(({ station, first, last }) =>
      counts.layers(station, first, Math.min(last, first + 7 * DAY), [original.id]),
    );
  return new Set(days.flatMap(({ volumes }) => [...volumes])).size >= DISTINCT_VOLUMES;
}

/** Recognises bytes that were ingested before, and have only been copied, touched, moved, packed or unpacked. */
export class Duplicates {
  /** The hashes of what lay at the path before. */
  private readonly previous: ReadonlySet<string>;
  /** The latest entry that ingested something which this file has replaced there, or 0. */
  private readonly replaced: number;

  /** Entries at the path from `before` on are ignored. */
  constructor(
    private readonly session: WriteSession,
    private readonly path: string,
    private readonly file: Fingerprint,
    before = Number.MAX_SAFE_INTEGER,
  ) {
    const { files } = session.store;
    const present = new Set([file, ...file.members].map(({ sha256 }) => sha256));
    const previous = files.hashesAt(path, before);
    this.previous = new Set(previous);
    this.replaced = previous
      .filter((sha256) => !present.has(sha256))
      .flatMap((sha256) => files.ingestedWithHash(sha256, session.id))
      .reduce((latest, { id }) => Math.max(latest, id), 0);
  }

  /** The entry that stands for the whole file, or for one of its members. None does for bytes put back over a later version. */
  originalOf({ sha256, part = '' }: { sha256: string; part?: string } = this.file): Original | undefined {
    const originals = this.session.store.files.ingestedWithHash(sha256, this.session.id);
    if (this.previous.has(sha256)) return originals[0];
    const source = part === '' ? this.path : `${this.path}/${part}`;
    const sameSeries = originals.filter((original) => isSameSeries(this.session.store, original, source));
    return sameSeries.some(({ id }) => id > this.replaced) ? sameSeries[0] : undefined;
  }

  /** The same for a packed file that was ingested before members were hashed. Its counts are all that it is known by. */
  originalByCounts({ stations }: FileCounts): Original | undefined {
    const { store } = this.session;
    const last = maxOf([MIN_TIME, ...stations.map((station) => station.last)]);
    const holdsAll = ({ id }: Original) =>
      stations.every((station) => {
        const key = store.stations.keyIfKnown(station.id);
        const [span] = key === undefined ? [] : store.files.spans(id, key);
        if (!span) return false;
        const layers = store.counts.layers(span.station, span.first, span.last, [id]);
        const stored = new Map(layers.map((day) => [gridKey(day), day.volumes]));
        return station.days().days.every((day) => {
          const volumes = stored.get(gridKey(day));
          return day.volumes.every((volume, cell) => volume === BLANK || volume === volumes?.[cell]);
        });
      });
    const counts = sumBy(stations, ({ cells }) => cells);
    return store.files
      .packedUnhashed(basename(this.path), last, counts)
      .find((original) => original.id > this.replaced && holdsAll(original));
  }
}
