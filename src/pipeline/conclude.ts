import type { LoadedFile } from './load.js';
import { type Outcome, outcomeOf } from './outcome.js';
import type { WriteSession } from './session.js';
import { detectAndPublish } from './settle.js';

/** Judges what accepted files made due, and says what they came to. `others` are entries refused or duplicate. */
export async function finishBatch(
  session: WriteSession,
  accepted: readonly LoadedFile[],
  others: readonly number[],
): Promise<Outcome> {
  const { store } = session;
  await detectAndPublish(
    session,
    accepted.flatMap(({ contributions }) => contributions.map(({ key }) => key)),
  );
  const outcome = outcomeOf(store, [...accepted.map(({ id }) => id), ...others]);
  store.stage(() => {
    for (const { id, status, tally } of outcome.files)
      if (status === 'accepted') store.ledger.recordAnomalies(id, tally.anomalies);
  });
  return outcome;
}
