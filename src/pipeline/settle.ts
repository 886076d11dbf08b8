import { MAX_TIME, type Minute } from '../domain/time.js';
import { commit } from './commit.js';
import { checkAcrossStations } from './cross-station/survey.js';
import { detect } from './detect.js';
import { slices, type WriteSession } from './session.js';
import { publish } from './sink.js';

function* judgements({ store, logger }: WriteSession, stations: readonly number[], until: Minute) {
  for (const [done, key] of stations.entries()) {
    if (until === MAX_TIME) logger.progress('judging', done / stations.length);
    const judgement = detect(store, key, until);
    if (judgement) yield judgement;
  }
}

/**
 * Judge, commit, tell: for all that the run has due, and for `also`, which another run may have taken over
 * but whose verdicts the caller is about to read.
 */
export async function detectDirty(session: WriteSession, also: readonly number[] = []): Promise<void> {
  const { store } = session;
  for (let due = [...new Set([...store.stations.dirtyOf(session.id), ...also])]; due.length > 0; ) {
    const overtaken: number[] = [];
    for (const slice of slices(store, judgements(session, due, MAX_TIME))) {
      overtaken.push(...commit(store, slice, 'by station'));
      publish(session);
      await session.pause();
    }
    due = overtaken;
  }
}

/** That, and then what needs all stations. */
export async function detectAndPublish(session: WriteSession, also: readonly number[] = []): Promise<void> {
  if (session.detectWith) return session.detectWith(session);
  await detectDirty(session, also);
  checkAcrossStations(session);
}

/** The same for one step of a stream: these stations, up to a time, told in time order. The rest stays due. */
export function detectUntil(session: WriteSession, stations: readonly number[], until: Minute): void {
  commit(session.store, [...judgements(session, stations, until)], 'by time');
  checkAcrossStations(session, undefined, until);
}
