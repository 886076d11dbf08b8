// Loaded into each measured process. It reports what the process has used, all threads together: when it ends, and
// whenever it gets SIGUSR2.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

function report() {
  // Under --expose-gc, the memory is without the garbage, which V8 lets grow to several times what is in use.
  globalThis.gc?.();
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const usage = {
    cpu: (userCPUTime + systemCPUTime) / 1e6,
    peak: maxRSS / 1024,
    memory: process.memoryUsage.rss() / 2 ** 20,
  };
  writeSync(3, `${JSON.stringify(usage)}\n`);
}

if (isMainThread) process.on('exit', report).on('SIGUSR2', report);
