import { type Basics, readConfigIn } from '../../app/options/resolved.js';
import type { ReadConfig } from '../../formats/read-config.js';
import { UsageError } from '../../util/errors.js';
import { logger, warn } from '../output/terminal.js';

/** How to read files, as the config file has it by now. A mistake there must not stop a watcher. */
export class ConfigReloader {
  latest: ReadConfig;
  private lastError = '';

  constructor(private readonly source: { options: Basics; readOptions(): Basics }) {
    this.latest = readConfigIn(source.options);
  }

  /** The read config, if it has changed since the last call. */
  changed(): ReadConfig | undefined {
    const before = JSON.stringify(this.latest);
    try {
      this.latest = readConfigIn(this.source.readOptions());
      this.lastError = '';
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      if (error.message !== this.lastError) warn(`${error.message}. Files are read as before until that is fixed`);
      this.lastError = error.message;
    }
    if (JSON.stringify(this.latest) === before) return undefined;
    logger.note('the config file has changed how files are read, so the refused ones are tried again');
    return this.latest;
  }
}
