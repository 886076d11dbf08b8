import { BLANK, type DayCounts, gridKey, overlay } from '../domain/day-counts.js';
import { dayStart, type Minute } from '../domain/time.js';
import { countsOf, type Tally, tallyOf, VERDICT_CODES } from '../domain/verdict.js';
import type { FileEntry } from '../store/files/types.js';
import { type CountedStation, isCounted, type Station, type StationRange } from '../store/stations.js';
import type { ReadStore, Store } from '../store/store.js';
import { byText } from '../util/text.js';

export interface FileResult extends FileEntry {
  /** The verdicts on the counts that it holds. */
  readonly tally: Tally;
}

export interface Outcome {
  readonly files: readonly FileResult[];
  /** Their stations, in id order. */
  readonly stations: readonly CountedStation[];
  /** The verdicts on their counts. A count that two of them hold is in it once. */
  readonly tally: Tally;
}

export interface BatchOutcome extends Outcome {
  /** With the cut-offs that they were given. */
  readonly newStations: readonly StationRange[];
}

/** A file that has just been accepted, with its days at each station where they are still in memory. */
interface Accepted {
  readonly id: number;
  readonly contributions: readonly { readonly key: number; readonly days: readonly DayCounts[] | undefined }[];
}

function spansByStation(store: ReadStore, files: readonly number[]) {
  const spans = new Map<number, { first: Minute; last: Minute; counts: number; files: number[] }>();
  for (const file of files)
    for (const { station, first, last, counts } of store.files.spans(file)) {
      const span = spans.get(station) ?? { first, last, counts, files: [] };
      span.files.push(file);
      span.first = Math.min(first, span.first);
      span.last = Math.max(last, span.last);
      spans.set(station, span);
    }
  return spans;
}

/** Reads back the stored verdicts on the counts of these ledger entries. */
export function outcomeOf(store: ReadStore, files: readonly number[], accepted: readonly Accepted[] = []): Outcome {
  const known = new Map(
    accepted.map(({ id, contributions }) => [id, new Map(contributions.map(({ key, days }) => [key, days]))]),
  );
  return store.read(() => {
    const total = new Float64Array(VERDICT_CODES);
    const byFile = new Map(files.map((file) => [file, new Float64Array(VERDICT_CODES)]));
    const spans = spansByStation(store, files);
    const stations: Station[] = [];
    for (const stored of store.stations.each([...spans.keys()])) {
      const station = stored.key;
      const span = spans.get(station)!;
      stations.push(stored);
      // Where one file holds all of a station's counts, its verdicts are the station's.
      if (span.files.length === 1 && stored.dirtyFrom === null && span.counts === countsOf(stored.tally)) {
        for (const sums of [total, byFile.get(span.files[0]!)!])
          for (const [code, amount] of stored.byCode.entries()) sums[code]! += amount;
        continue;
      }
      const verdictDays = store.verdicts.days(station, dayStart(span.first), span.last + 1);
      const verdictsByDay = new Map(verdictDays.map((day) => [gridKey(day), day.verdicts]));
      const [file] = span.files;
      const days = span.files.length === 1 ? known.get(file!)?.get(station) : undefined;
      const layers =
        days?.map(({ start, minutes, volumes }) => ({ start, minutes, volumes, file: file! })) ??
        store.counts.layers(station, span.first, span.last, span.files);
      const count = (day: DayCounts, byCode: Float64Array) => {
        const verdicts = verdictsByDay.get(gridKey(day)) ?? new Uint8Array();
        for (let cell = 0; cell < verdicts.length; cell++) if (day.volumes[cell] !== BLANK) byCode[verdicts[cell]!]!++;
      };
      for (const layer of layers) count(layer, byFile.get(layer.file)!);
      for (const day of span.files.length === 1 ? layers : overlay(layers)) count(day, total);
    }
    return {
      files: [...byFile]
        .sort(([a], [b]) => a - b)
        .map(([file, byCode]) => ({ ...store.files.get(file), tally: tallyOf(byCode) })),
      stations: stations.filter(isCounted).sort((a, b) => byText(a.id, b.id)),
      tally: tallyOf(total),
    };
  });
}

/** The same, and stores each accepted file's number of anomalies in the ledger. */
export function recordOutcome(store: Store, accepted: readonly Accepted[], others: readonly number[]): Outcome {
  const outcome = outcomeOf(store, [...accepted.map(({ id }) => id), ...others], accepted);
  store.stage(() => {
    for (const { id, status, tally } of outcome.files)
      if (status === 'accepted') store.files.recordAnomalies(id, tally.anomalies);
  });
  return outcome;
}
