import { basename } from 'node:path';
import {
  BLANK,
  between,
  type Correction,
  cellStart,
  countsIn,
  type DayCounts,
  gridKey,
  gridStart,
  spanOf,
} from '../domain/day-counts.js';
import {
  areTwoInstants,
  NO_OFFSET,
  type OffsetCount,
  type OffsetDay,
  type Offsets,
  offsetOf,
} from '../domain/offsets.js';
import type { StationDetails } from '../domain/station.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { FileStation } from '../formats/collect/file-counts.js';
import type { StationDays } from '../formats/collect/station-days.js';
import { countsRejected, InputError } from '../formats/refusal.js';
import type { Store } from '../store/store.js';
import type { ReadFile } from './read.js';
import { slices, type WriteSession } from './session.js';

/** What a file brings to one station. */
export interface Contribution {
  readonly key: number;
  readonly details: StationDetails;
  /** The start and the end of its latest count in the file, stored or not. */
  readonly last: Minute;
  readonly end: Minute;
  /** The starts of the first and last count that were stored, if any were. */
  readonly span: { readonly first: Minute; readonly last: Minute } | undefined;
}

/** How a file stands to what was taken of it before it grew. */
export interface Growth {
  /** The ledger entry of its first part. */
  readonly root: number;
  /** The entries whose lines have been read again. */
  readonly replaces: readonly number[];
  /** Whether it is more of one copy, rather than what a logger has added since. */
  readonly isSameArrival: boolean;
}

/** A file whose counts are stored under a pending ledger entry. */
export interface LoadedFile {
  readonly id: number;
  readonly contributions: readonly Contribution[];
  readonly growth?: Growth | undefined;
}

/** Counts that begin at or after the returned time are left out. MIN_TIME leaves out the whole station. */
type Selection = (station: FileStation) => Minute;

/**
 * A feed's small file may hold only the second pass through a repeated hour, and nothing in it shows that. It is so
 * if another volume is already stored for the time. Takes such counts out of `days`, and returns them.
 */
function takeSecondPass(
  { undecided }: StationDays,
  days: readonly DayCounts[],
  stored: readonly DayCounts[],
): OffsetCount[] {
  return undecided.flatMap(({ start, minutes }) => {
    const [arriving, before] = [days, stored].map((some) =>
      some.find((day) => day.minutes === minutes && day.start === gridStart(start, minutes)),
    );
    if (!arriving || !before) return [];
    const cell = (start - arriving.start) / minutes;
    const volume = arriving.volumes[cell]!;
    if (volume === BLANK || [BLANK, volume].includes(before.volumes[cell]!)) return [];
    arriving.volumes[cell] = BLANK;
    return [{ start, minutes, volume, offset: NO_OFFSET }];
  });
}

/**
 * Finds the cells in which an arriving and a stored count are two instants. The later is taken out of its day: it is
 * `late` if it was arriving, and `displaced` if it was stored.
 */
function partInstants(
  days: readonly OffsetDay[],
  stored: readonly DayCounts[],
  storedOffsets: (day: OffsetDay) => Offsets | undefined,
) {
  const [late, displaced]: [OffsetCount[], OffsetCount[]] = [[], []];
  const under = new Map(stored.map((day) => [gridKey(day), day.volumes]));
  for (const day of days) {
    const before = day.offsets === NO_OFFSET ? undefined : under.get(gridKey(day));
    const offsets = before && storedOffsets(day);
    if (!before || offsets === undefined) continue;
    for (const [cell, volume] of day.volumes.entries()) {
      const [own, other] = [offsetOf(day.offsets, cell), offsetOf(offsets, cell)];
      if (volume === BLANK || !areTwoInstants(own, other)) continue;
      const [list, volumes, offset] = own < other ? [late, day.volumes, own] : [displaced, before, other];
      list.push({ start: cellStart(day, cell), minutes: day.minutes, volume: volumes[cell]!, offset });
      volumes[cell] = BLANK;
    }
  }
  return { late, displaced };
}

/** The counts that begin before a time, with their offsets. */
const daysBefore = (days: readonly OffsetDay[], until: Minute): readonly OffsetDay[] =>
  until === MAX_TIME
    ? days
    : days.flatMap((day) => between([day], MIN_TIME, until).map((part) => ({ ...part, offsets: day.offsets })));

/** Sorts the counts that a file holds for one station into new, repeated and corrected. */
export function compare(
  arriving: Pick<StationDays, 'corrections' | 'repeated'>,
  days: readonly DayCounts[],
  stored: readonly DayCounts[],
) {
  const under = new Map(stored.map((day) => [gridKey(day), day.volumes]));
  const corrections: Correction[] = [...arriving.corrections];
  let { repeated } = arriving;
  let [counts, held] = [0, 0];
  for (const day of days) {
    const before = under.get(gridKey(day));
    const own = countsIn(day);
    held += own;
    if (!before) counts += own;
    before?.forEach((replaced, cell) => {
      const volume = day.volumes[cell]!;
      if (volume === BLANK) return;
      if (replaced === BLANK) counts++;
      else if (replaced === volume) repeated++;
      else corrections.push({ start: cellStart(day, cell), minutes: day.minutes, replaced, volume, line: null });
    });
  }
  return { held, counts, repeated, corrections };
}

export function spanOfAll(days: readonly DayCounts[]): Contribution['span'] {
  if (days.length === 0) return undefined;
  // Only grids of the first and the last date can hold either end.
  const [earliest, latest] = [dayStart(days[0]!.start), dayStart(days.at(-1)!.start)];
  const ends = days
    .filter(({ start }) => start < earliest + DAY || start >= latest)
    .flatMap((day) => spanOf(day) ?? []);
  return { first: Math.min(...ends.map(({ first }) => first)), last: Math.max(...ends.map(({ last }) => last)) };
}

/** The work on each station that needs no write lock. */
function* prepare({ store, id: run }: WriteSession, stations: readonly FileStation[], selection: Selection) {
  for (const station of stations) {
    const until = selection(station);
    if (until === MIN_TIME) continue;
    const arriving = station.days();
    const wanted = daysBefore(arriving.days, until);
    const key = store.stations.keyIfKnown(station.id);
    const stored =
      key === undefined || !wanted[0] ? [] : store.blocks.days(key, wanted[0].start, station.last + 1, run);
    const { late, displaced } = partInstants(wanted, stored, (day) => store.blocks.otherOffsets(key!, day, run));
    late.push(...takeSecondPass(arriving, wanted, stored));
    const days = late.length === 0 ? wanted : wanted.filter(spanOf);
    const { counts, repeated, ...compared } = compare(arriving, days, stored);
    const secondPass = [...arriving.secondPass, ...late];
    yield {
      station,
      known: key,
      days,
      span: spanOfAll(days),
      secondPass,
      displaced,
      counts: counts - displaced.length,
      repeated: repeated + late.length + displaced.length,
      ...compared,
    };
  }
}

/** Stores a file's counts, in short transactions, where nobody else sees them until the file is accepted. */
export async function load(
  session: WriteSession,
  { path, counts: file, growth }: ReadFile & Pick<LoadedFile, 'growth'>,
  selection: Selection = () => MAX_TIME,
): Promise<LoadedFile> {
  const { store } = session;
  if (store.cluster.entry() !== undefined)
    throw new InputError(
      'this state collects from a cluster, whose workers must see every count. Send it with: cluster publish',
    );
  const id = store.stage(() => store.ledger.open(session, path, file, growth?.root ?? null));
  const contributions: Contribution[] = [];
  const taken = { counts: 0, repeated: 0, corrected: 0, secondPass: 0 };

  for (const slice of slices(store, prepare(session, file.stations, selection))) {
    store.stage(() => {
      for (const { station, known, days, span, held, counts, repeated, corrections, secondPass, displaced } of slice) {
        const key = known ?? store.stations.keyOf(station);
        for (const day of days) store.blocks.add(key, id, day, day.offsets);
        if (span) store.ledger.addSpan(id, { station: key, ...span, counts: held });
        store.corrections.add(id, key, corrections);
        store.secondPasses.add(id, key, secondPass);
        store.secondPasses.add(id, key, displaced, true);
        // Not the station itself, whose `days` would keep the whole file in memory.
        const { name, area, place, last, end } = station;
        contributions.push({ key, details: { name, area, place }, last, end, span });
        taken.counts += counts;
        taken.repeated += repeated;
        taken.corrected += corrections.length;
        taken.secondPass += secondPass.length + displaced.length;
      }
    });
    if (contributions.length < file.stations.length)
      session.logger.progress(`storing ${basename(path)}`, contributions.length / file.stations.length);
    await session.pause();
  }

  const cells = file.stations.reduce((total, station) => total + station.cells, 0);
  const skipped = cells - taken.counts - taken.repeated - taken.corrected;
  store.stage(() => {
    store.rejects.add(id, file.rejects);
    const left = { blank: file.blank, rejected: countsRejected(file.rejects), skipped };
    store.ledger.recordAccounts(id, { ...taken, ...left, rounded: file.rounded }, file.warnings);
  });
  return { id, contributions, growth };
}

/** Removes all trace of the files that a run loaded and never accepted. */
export function discardPending(store: Store, run: string): void {
  for (const file of store.ledger.pendingOf(run)) {
    for (const span of store.ledger.spans(file)) store.stage(() => store.blocks.discard(file, span));
    store.stage(() => store.ledger.remove(file));
  }
}
