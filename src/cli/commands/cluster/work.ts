import { settingsIn, stateFolder } from '../../../app/options/resolved.js';
import type { WORK_OPTIONS } from '../../../app/options/services.js';
import { ROUTER_JOB, SCORING_JOB } from '../../../cluster/leases.js';
import { changedSettings, settingText } from '../../../cluster/policy.js';
import { runWorker } from '../../../cluster/work/worker.js';
import type { Action } from '../../command.js';
import { note, warn } from '../../output/terminal.js';
import { stopSignal, untilStopped } from '../../signals.js';
import { withCluster } from './connect.js';

function printAssignment(worker: string, jobs: readonly string[]): void {
  const partitions = jobs.filter((job) => job !== ROUTER_JOB && job !== SCORING_JOB);
  const parts = [
    partitions.length > 0 && `partition${partitions.length > 1 ? 's' : ''} ${partitions.join(' ')}`,
    jobs.includes(ROUTER_JOB) && 'the counts of other systems',
    jobs.includes(SCORING_JOB) && 'the event records',
  ];
  note(`Worker ${worker} has ${parts.filter(Boolean).join(', and ') || 'no partition, and waits for its share'}.`);
}

export const run: Action<typeof WORK_OPTIONS> = async ({ options }) => {
  const { model } = options;
  const scoring = model ? await (await import('../../../cluster/records/scoring.js')).scoringJob(model) : undefined;
  await untilStopped(
    withCluster(options, { role: 'work', signal: stopSignal() }, (cluster) => {
      // One machine's stale config file must not change the verdicts of all.
      const { settings } = cluster.config.policy;
      const differing = changedSettings(settings, settingsIn(options));
      for (const setting of Object.entries(settings).filter(([name]) => name in differing))
        warn(`the cluster has ${settingText(setting)}, and a worker cannot change that. Give yours to cluster collect`);
      return runWorker(cluster, { state: stateFolder(options), scoring, onAssignment: printAssignment });
    }),
  );
  note('Stopped working.');
  return 0;
};
