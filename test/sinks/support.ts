import { onTestFinished, vi } from 'vitest';
import { alertSinkFor } from '../../src/app/alerts.js';
import { testMessage } from '../../src/sinks/common/message.js';
import { parseRoutes } from '../../src/sinks/registry.js';

export const { signal } = new AbortController();

const [EVENT] = testMessage().events;
export const incidentEvent = (id, more = {}, change = 'opened') => ({
  ...EVENT,
  change,
  incident: { ...EVENT.incident, id, ...more },
});

/** The sink of a route named `ops`, under these environment variables. */
export function alertSink(settings, env) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  return alertSinkFor(parseRoutes({ ops: settings }, 'config')[0], {}, () => {});
}

export function opened(store, sink) {
  sink.open(store);
  onTestFinished(() => sink.close());
  return sink;
}
