import type { WriteSession } from '../../pipeline/session.js';
import { itemsIn } from '../message.js';
import type { Message } from '../nats/link.js';
import { SCORED, type Scored } from '../records/messages.js';

/** The last message of predictions that a state has read, and the last prediction that it has stored. */
interface Position {
  readonly message: number;
  readonly sequence: number;
  readonly until: number;
}

export const predictionsPosition = ({ store }: WriteSession): Position =>
  store.cluster.get<Position>('predictions') ?? { message: 0, sequence: 0, until: 0 };

/** The messages of one file are entered as the parts of a file that grows, so that `files` shows it once. */
function storeMessage(session: WriteSession, path: string, { model, sha256, classes, predictions, warnings }: Scored) {
  const { store } = session;
  const entry = store.files.openForHandlers(session, path, store.cluster.firstEntryAt(path));
  store.files.recordHandled(entry, {
    layout: 'records',
    held: `records scored by ${model}`,
    lines: predictions.at(-1)!.line,
    warnings,
    first: null,
    last: null,
    rejected: 0,
    skipped: 0,
  });
  store.files.accept(entry, entry);
  store.predictions.add(entry, 0, predictions, classes);
  store.predictions.publish(entry, predictions.length, { model, sha256 }, classes);
}

/** Stores each prediction once, however often it was published. `source` names the records that came from no file. */
export function storePredictions(session: WriteSession, messages: readonly Message[], source: string): void {
  session.store.write(() => {
    let { sequence, until } = predictionsPosition(session);
    for (const { body } of messages) {
      const scored = SCORED.safeParse(itemsIn(body).items[0]).data;
      if (!scored || scored.sequence < sequence) continue;
      const stored = scored.sequence === sequence ? Math.max(0, until - scored.first) : 0;
      const predictions = scored.predictions.slice(stored);
      if (predictions.length === 0) continue;
      storeMessage(session, scored.file ?? source, { ...scored, predictions });
      [sequence, until] = [scored.sequence, scored.first + scored.predictions.length];
    }
    const position: Position = { message: messages.at(-1)!.sequence, sequence, until };
    session.store.cluster.set('predictions', position);
  });
}
