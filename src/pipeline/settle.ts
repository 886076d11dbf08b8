import { DUSK, type Minute } from '../domain/time.js';
import { updateLogs } from '../sinks/logs.js';
import { commit } from './commit.js';
import { survey } from './cross-station/survey.js';
import { judge } from './detect.js';
import { type Run, slices } from './session.js';

function* judgements({ store, voice }: Run, stations: readonly number[], until: Minute) {
  for (const [done, key] of stations.entries()) {
    if (until === DUSK) voice.progress('judging', done / stations.length);
    const judgement = judge(store, key, until);
    if (judgement) yield judgement;
  }
}

/**
 * Judge, commit, tell: for all that the run has due, and for `also`, which another run may have taken over
 * but whose verdicts the caller is about to read.
 */
export async function judgeDue(run: Run, also: readonly number[] = []): Promise<void> {
  const { store } = run;
  for (let due = [...new Set([...store.stations.dueTo(run.id), ...also])]; due.length > 0; ) {
    const overtaken: number[] = [];
    for (const slice of slices(store, judgements(run, due, DUSK))) {
      overtaken.push(...commit(store, slice, 'by station'));
      updateLogs(store);
      await run.pause();
    }
    due = overtaken;
  }
}

/** That, and then what needs all stations. */
export async function settle(run: Run, also: readonly number[] = []): Promise<void> {
  if (run.settling) return run.settling(run);
  await judgeDue(run, also);
  survey(run);
}

/** The same for one step of a stream: these stations, up to a time, told in time order. The rest stays due. */
export function settleUntil(run: Run, stations: readonly number[], until: Minute): void {
  commit(run.store, [...judgements(run, stations, until)], 'by time');
  survey(run, undefined, until);
}
