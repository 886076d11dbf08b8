import { setTimeout } from 'node:timers/promises';
import { StateFault } from '../../store/state-errors.js';
import { fail, logger } from '../output/terminal.js';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 8000;

/**
 * Does `work`, and after a transient disk error starts it afresh, as after a crash. So there is one way to recover,
 * not two. The work calls `onRecovered` once it has caught up, which makes the next wait short again; p-retry cannot.
 */
export async function retryOnDiskErrors(
  signal: AbortSignal,
  work: (onRecovered: () => void) => Promise<void>,
): Promise<void> {
  let retryMs = 0;
  const onRecovered = () => {
    if (retryMs > 0) logger.note('the state can be written again');
    retryMs = 0;
  };
  for (;;)
    try {
      return await work(onRecovered);
    } catch (error) {
      if (!(error instanceof StateFault && error.mayPass)) throw error;
      if (retryMs === 0)
        fail(`${error.message}. Nothing is lost: the watcher keeps trying, and carries on when it can`);
      retryMs = Math.min(2 * retryMs || FIRST_RETRY_MS, LONGEST_RETRY_MS);
      await setTimeout(retryMs, undefined, { signal });
    }
}
