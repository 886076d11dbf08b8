import pRetry from 'p-retry';
import { StateFault } from '../../store/state-errors.js';
import { fail, logger } from '../output/terminal.js';

/**
 * Does `work`, and after a transient disk error starts it afresh, as after a crash. So there is one way to recover,
 * not two. The work calls `onRecovered` once it has caught up.
 */
export function retryOnDiskErrors(
  signal: AbortSignal,
  work: (onRecovered: () => void) => Promise<void>,
): Promise<void> {
  let isFailing = false;
  const onRecovered = () => {
    if (isFailing) logger.note('the state can be written again');
    isFailing = false;
  };
  return pRetry(() => work(onRecovered), {
    retries: Number.POSITIVE_INFINITY,
    minTimeout: 500,
    maxTimeout: 8000,
    signal,
    shouldRetry({ error }) {
      if (!(error instanceof StateFault && error.mayPass)) return false;
      if (!isFailing) fail(`${error.message}. Nothing is lost: the watcher keeps trying, and carries on when it can`);
      isFailing = true;
      return true;
    },
  });
}
