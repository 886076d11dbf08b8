import { type CutoffRule, historyEnd } from '../domain/cutoff.js';
import { gridStart } from '../domain/day-counts.js';
import { MAX_TIME, MIN_TIME } from '../domain/time.js';
import type { Store } from '../store/store.js';
import { placeCutoffs } from './cutoffs.js';
import { dirtyMarker, followingHolidays, markMoved } from './invalidation.js';
import type { LoadedFile } from './load.js';
import type { WriteSession } from './session.js';
import { withdraw } from './withdraw.js';

/** A loaded file. If it was found before others that have overtaken it, `after` is the last entry that came before it. */
export type ArrivedFile = LoadedFile & { readonly after?: number | undefined };

/** Lines that are read late, or read again, are no newer than the corrections that arrived after them. */
function keepLaterCorrections({ ledger, corrections, blocks }: Store, file: number, after: number): void {
  ledger.rankAfter(file, after);
  corrections.keepOnly(file, (station, { start, minutes, volume }) => {
    const grid = gridStart(start, minutes);
    const day = blocks.days(station, grid, grid + 1).find((own) => own.minutes === minutes);
    return day?.volumes[(start - grid) / minutes] === volume;
  });
}

/** Makes loaded files visible, in order, and marks their stations as due. Their cut-offs must be in place. */
export function accept(session: WriteSession, files: readonly ArrivedFile[], batch = files[0]?.id): void {
  const { store } = session;
  const markDirty = dirtyMarker(session);
  followingHolidays(session, () => {
    for (const { id } of files) store.ledger.accept(id, batch ?? id);
  });
  const reach = { first: MAX_TIME, last: MIN_TIME };
  for (const { id, contributions, growth, after } of files) {
    // Only then is it plain which blocks go back if this reading is forgotten.
    if (store.ingested.earlierReading(id)?.isAlike) store.blocks.dropSuperseded(id);
    for (const { key, span, details } of contributions) {
      if (!span) continue;
      const { cutoff, last } = store.stations.rangeOf(key);
      // No baseline yet reaches past the history of the station's latest count, so a live feed retires none.
      if (cutoff !== null && last !== null && span.first < historyEnd(cutoff, last)) store.baselines.invalidate(key);
      if (store.details.update(key, id, span.last, details)) markMoved(session, key);
      store.stations.extend(key, span.first, span.last);
      markDirty(key, span.first);
      reach.first = Math.min(reach.first, span.first);
      reach.last = Math.max(reach.last, span.last);
    }
    if (growth) withdraw(session, growth.replaces);
    // A file that is read again at each growth would move every later entry each time, mostly for nothing.
    const place = growth?.replaces.length && store.ledger.get(id).corrected > 0 ? growth.replaces[0] : after;
    if (place !== undefined) keepLaterCorrections(store, id, place);
  }
  store.areaLinks.sitesChanged(reach.first, reach.last);
}

/** The one commit that takes files in: cut-offs and counts together. */
export function acceptUnder(session: WriteSession, files: readonly LoadedFile[], rule: CutoffRule): void {
  session.store.write(() => {
    placeCutoffs(session, files, rule);
    accept(session, files);
  });
}
