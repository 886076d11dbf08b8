/** Aborts on Ctrl-C or a request to terminate, so that work can stop at a safe point. A second one ends it at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) process.once(name, () => controller.abort());
  return controller.signal;
}

export const isAbortError = (error: unknown): boolean => error instanceof Error && error.name === 'AbortError';

/** For commands that run until they are stopped: for them, stopping is no failure. */
export async function untilStopped(work: Promise<void>): Promise<void> {
  try {
    await work;
  } catch (error) {
    if (!isAbortError(error)) throw error;
  }
}
