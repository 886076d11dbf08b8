import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { type Fold, runTrial, type Trial } from '../trial.js';

/** Each holds its own copy of the folds. */
const MAX_THREADS = 8;

/** Each trial's score. A trial carries its own seed, so the number of threads changes nothing. */
export async function runTrials(
  folds: readonly Fold[],
  trials: readonly Trial[],
  script: URL | undefined,
  onProgress: (share: number) => void,
): Promise<number[]> {
  const scores = new Array<number>(trials.length);
  const queue = trials.entries();
  let done = 0;
  const work = async (run: (trial: Trial) => Promise<number>) => {
    for (const [at, trial] of queue) {
      scores[at] = await run(trial);
      onProgress(++done / trials.length);
    }
  };
  if (!script) await work(async (trial) => runTrial(folds, trial));
  else {
    const threads = Math.min(availableParallelism(), MAX_THREADS, trials.length);
    const workers = Array.from({ length: threads }, () => new Worker(script, { workerData: folds }));
    const asking = (worker: Worker) => async (trial: Trial) => {
      worker.postMessage(trial);
      return (await once(worker, 'message'))[0] as number;
    };
    await Promise.all(workers.map((worker) => work(asking(worker)))).finally(() =>
      Promise.all(workers.map((worker) => worker.terminate())),
    );
  }
  return scores;
}
