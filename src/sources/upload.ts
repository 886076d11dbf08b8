import { dirname, resolve } from 'node:path';
import { afterLastCount, latestYearIfNew } from '../domain/cutoff.js';
import type { Minute } from '../domain/time.js';
import type { ReadConfig } from '../formats/read-config.js';
import { readFiles } from '../pipeline/read.js';
import type { Source } from '../pipeline/source.js';

export interface UploadOptions {
  /** What the ledger calls it. */
  readonly name: string;
  readonly readConfig: ReadConfig;
  readonly history?: boolean | undefined;
  readonly from?: Minute | undefined;
}

/** One file that has been received to a temporary path. It is live unless it is marked as history. */
export const uploadSource = (path: string, { name, readConfig, history, from }: UploadOptions): Source =>
  async function* (session) {
    const naming = { root: dirname(resolve(path)), isUpload: true };
    yield {
      isLive: !history,
      cutoffRule: history ? afterLastCount : (from ?? latestYearIfNew),
      ...readFiles(session, readConfig, { paths: [path], name, naming }),
    };
  };
