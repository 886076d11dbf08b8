import { runSession, type SessionOptions } from '../pipeline/begin.js';
import type { WriteSession } from '../pipeline/session.js';
import { LOG_SINKS } from '../sinks/registry.js';
import type { Store } from '../store/store.js';

/** Does `work` as a writer whose events go to the logs. */
export const withSession = <T>(
  store: Store,
  options: Omit<SessionOptions, 'sinks'>,
  work: (session: WriteSession) => Promise<T>,
): Promise<T> => runSession(store, { ...options, sinks: LOG_SINKS }, work);
