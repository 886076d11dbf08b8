// A file is staged in short transactions that nobody else sees, and then accepted in one.

import { basename } from 'node:path';
import { between, gridStart, spanOf } from '../domain/day-counts.js';
import type { OffsetDay } from '../domain/offsets.js';
import { withoutStrays } from '../domain/strays.js';
import { MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { countsRejected, InputError } from '../formats/errors.js';
import type { ReadStore, Store } from '../store/store.js';
import { followingHolidays, invalidate } from './invalidation.js';
import {
  type Contribution,
  compare,
  extractSecondPass,
  type StagedFile,
  separateInstants,
  spanOfAll,
} from './merge.js';
import { slices, type WriteSession } from './session.js';
import type { ParsedFile } from './source.js';
import { withdraw } from './withdraw.js';

/** The counts that begin before a time, with their offsets. */
const daysBefore = (days: readonly OffsetDay[], until: Minute): readonly OffsetDay[] =>
  until === MAX_TIME
    ? days
    : days.flatMap((day) => between([day], MIN_TIME, until).map((part) => ({ ...part, offsets: day.offsets })));

/** The work on each station that needs no write lock. */
function* prepare({ store, id: sessionId }: WriteSession, { counts: file, selection }: ParsedFile) {
  for (const station of file.stations) {
    const until = selection ? (selection.get(station.id)?.until ?? MIN_TIME) : MAX_TIME;
    if (until === MIN_TIME) continue;
    const arriving = station.days();
    const wanted = daysBefore(arriving.days, until);
    const key = store.stations.keyIfKnown(station.id);
    const stored =
      key === undefined || !wanted[0] ? [] : store.counts.days(key, wanted[0].start, station.last + 1, sessionId);
    const { late, displaced } = separateInstants(wanted, stored, (day) =>
      store.counts.otherOffsets(key!, day, sessionId),
    );
    late.push(...extractSecondPass(arriving, wanted, stored));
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

export function refuseIfCollector({ cluster }: Pick<ReadStore, 'cluster'>): void {
  if (cluster.entry() !== undefined)
    throw new InputError(
      'this state collects from a cluster, whose workers must see every count. Send it with: cluster publish',
    );
}

/** Stores a file's counts under a pending ledger entry. */
export async function stage(session: WriteSession, parsed: ParsedFile): Promise<StagedFile> {
  const { store } = session;
  const { path, counts: file, growth, after, skippedMembers = [], selection } = parsed;
  refuseIfCollector(store);
  const id = store.stage(() => store.files.open(session, path, file, growth?.root ?? null));
  const contributions: Contribution[] = [];
  const totals = { counts: 0, repeated: 0, corrected: 0, secondPass: 0 };

  for (const slice of slices(store, prepare(session, parsed))) {
    store.stage(() => {
      for (const {
        station,
        known,
        days,
        span,
        received,
        counts,
        repeated,
        corrections,
        secondPass,
        displaced,
      } of slice) {
        const key = known ?? store.stations.keyOrCreate(station);
        for (const day of days) store.counts.add(key, id, day, day.offsets);
        if (span) store.files.addSpan(id, { station: key, ...span, counts: received });
        store.files.addCorrections(id, key, corrections);
        store.files.addSecondPasses(id, key, secondPass);
        store.files.addSecondPasses(id, key, displaced, true);
        // Not the station itself, whose `days` would keep the whole file in memory.
        const { name, area, place } = station;
        const { last, end } = withoutStrays(station, selection?.get(station.id)?.lastBeforeStrays);
        contributions.push({ key, details: { name, area, place }, last, end, span });
        totals.counts += counts;
        totals.repeated += repeated;
        totals.corrected += corrections.length;
        totals.secondPass += secondPass.length + displaced.length;
      }
    });
    if (contributions.length < file.stations.length)
      session.logger.progress(`storing ${basename(path)}`, contributions.length / file.stations.length);
    await session.pause();
  }

  const cells = file.stations.reduce((total, station) => total + station.cells, 0);
  const skipped = cells - totals.counts - totals.repeated - totals.corrected;
  store.stage(() => {
    store.files.addRejects(id, file.rejects);
    const accounts = {
      ...totals,
      blank: file.blank,
      rejected: countsRejected(file.rejects),
      skipped,
      rounded: file.rounded,
    };
    store.files.recordAccounts(id, accounts, file.warnings);
    if (skippedMembers.length > 0) store.files.recordMembers(id, skippedMembers, false);
  });
  return { id, contributions, growth, after };
}

/** Lines that are read late, or read again, are no newer than the corrections that arrived after them. */
function keepLaterCorrections({ counts, files }: Store, file: number, after: number): void {
  files.rankAfter(file, after);
  files.filterCorrections(file, (station, { start, minutes, volume }) => {
    const grid = gridStart(start, minutes);
    const day = counts.days(station, grid, grid + 1).find((stored) => stored.minutes === minutes);
    return day?.volumes[(start - grid) / minutes] === volume;
  });
}

/** Makes staged files visible, in order, and marks their stations dirty. Call it in the transaction that places their cut-offs. */
export function accept(session: WriteSession, files: readonly StagedFile[], batch = files[0]?.id): void {
  const { store } = session;

  followingHolidays(session, () => {
    for (const { id } of files) store.files.accept(id, batch ?? id);
  });
  const changed = { first: MAX_TIME, last: MIN_TIME };
  for (const { id, contributions, growth, after } of files) {
    // Only then is it clear which blocks go back if this reading is forgotten.
    if (store.files.earlierReading(id)?.isAlike) store.counts.dropSuperseded(id);
    for (const { key, span, details } of contributions) {
      if (!span) continue;
      const before = store.stations.rangeOf(key);
      if (store.stations.updateDetails(key, id, span.last, details)) invalidate(session, { kind: 'place', key });
      store.stations.extend(key, span.first, span.last);
      invalidate(session, { kind: 'countsAdded', before, from: span.first });
      changed.first = Math.min(changed.first, span.first);
      changed.last = Math.max(changed.last, span.last);
    }
    if (growth) withdraw(session, growth.replaces);
    // A file that is read again at each growth would move every later entry each time, mostly for nothing.
    const place = growth?.replaces.length && store.files.get(id).corrected > 0 ? growth.replaces[0] : after;
    if (place !== undefined) keepLaterCorrections(store, id, place);
  }
  invalidate(session, { kind: 'coverage', ...changed });
}

/** Removes all trace of the files that a session staged and never accepted. */
export function discardPending(store: Store, sessionId: string): void {
  for (const file of store.files.pendingOf(sessionId)) {
    for (const span of store.files.spans(file)) store.stage(() => store.counts.discard(file, span));
    store.stage(() => store.files.remove(file));
  }
}
