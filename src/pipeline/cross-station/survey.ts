import { MAX_TIME } from '../../domain/time.js';
import type { WriteSession } from '../session.js';
import { publish } from '../sink.js';
import { linkAreaEvents } from './area-events.js';
import { closeLeftOpen } from './left-open.js';
import { type LiveClock, noticeSilences } from './silence.js';

/** What needs a view of all stations, and so follows the commit: silences, ends of short counts and area-wide events. */
export function checkAcrossStations(session: WriteSession, clock?: LiveClock, until = MAX_TIME): void {
  const { store, isLive } = session;
  closeLeftOpen(store, isLive, until);
  noticeSilences(store, isLive, clock);
  linkAreaEvents(store);
  publish(session);
}
