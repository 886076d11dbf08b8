import type { Outcome } from '../pipeline/outcome.js';
import type { WriteSession } from '../pipeline/session.js';
import { type ReplayOptions, replaySource } from '../sources/replay/replay.js';
import { ingestFrom } from './ingest.js';

export interface ReplayOutcome extends Outcome {
  /** What the folder `into` received. */
  readonly written?: { readonly files: number; readonly counts: number };
}

export async function replay(
  session: WriteSession,
  paths: readonly string[],
  options: ReplayOptions,
): Promise<ReplayOutcome> {
  const written = { files: 0, counts: 0 };
  const onFileWritten = (counts: number) => {
    written.files++;
    written.counts += counts;
  };
  const outcome = await ingestFrom(session, replaySource(paths, { ...options, onFileWritten }));
  return options.into === undefined ? outcome : { ...outcome, written };
}
