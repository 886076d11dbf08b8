import { setTimeout } from 'node:timers/promises';
import { StateFault } from '../../store/state-errors.js';
import { fail, logger } from '../output/terminal.js';

const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 8000;

/**
 * Does `work`, and after a fault of the disk that may pass starts it afresh, as after a crash. So there is one way to
 * recover, not two. The work calls `onWell` once it has caught up.
 */
export async function retryOnDiskErrors(
  signal: AbortSignal,
  work: (onWell: () => void) => Promise<void>,
): Promise<void> {
  let retryMs = 0;
  const onWell = () => {
    if (retryMs > 0) logger.note('the state can be written again');
    retryMs = 0;
  };
  for (;;)
    try {
      return await work(onWell);
    } catch (error) {
      if (!(error instanceof StateFault && error.mayPass)) throw error;
      if (retryMs === 0)
        fail(`${error.message}. Nothing is lost: the watcher keeps trying, and carries on when it can`);
      retryMs = Math.min(2 * retryMs || FIRST_RETRY_MS, MAX_RETRY_MS);
      await setTimeout(retryMs, undefined, { signal });
    }
}
