import type { StateSettings } from '../domain/verdict.js';
import { detectAndPublish } from '../pipeline/detect.js';
import { discardPending } from '../pipeline/ingest.js';
import { type SessionOptions, WriteSession } from '../pipeline/session.js';
import { applySettings, recover } from '../pipeline/startup.js';
import { LOG_SINKS } from '../sinks/registry.js';
import type { Store } from '../store/store.js';

interface Options extends Omit<SessionOptions, 'sinks'> {
  /** The settings that the user gave, and only those. */
  readonly settings: Partial<StateSettings>;
}

/** Does `work` as a writer whose events go to the logs, on a state that has first been brought up to date. */
export async function withSession<T>(
  store: Store,
  options: Options,
  work: (session: WriteSession) => Promise<T>,
): Promise<T> {
  const session = new WriteSession(store, { ...options, sinks: LOG_SINKS });
  try {
    recover(session);
    applySettings(session, options.settings);
    await detectAndPublish(session);
    return await work(session);
  } finally {
    try {
      discardPending(store, session.id);
    } catch {
      // On a full disk even this fails. Pending files are invisible, and the next session removes them.
    }
    session.end();
  }
}
