import { settingsIn, stateFolder } from '../../../app/options/resolved.js';
import type { WORK_OPTIONS } from '../../../app/options/services.js';
import { INTAKE, SCORING } from '../../../cluster/leases.js';
import { changedSettings, settingText } from '../../../cluster/policy.js';
import { work } from '../../../cluster/work/worker.js';
import type { Action } from '../../command.js';
import { note, warn } from '../../output/terminal.js';
import { stopSignal, untilStopped } from '../../signals.js';
import { inCluster } from './joining.js';

function tellShare(worker: string, jobs: readonly string[]): void {
  const partitions = jobs.filter((job) => job !== INTAKE && job !== SCORING);
  const held = [
    partitions.length > 0 && `partition${partitions.length > 1 ? 's' : ''} ${partitions.join(' ')}`,
    jobs.includes(INTAKE) && 'the counts of other systems',
    jobs.includes(SCORING) && 'the event records',
  ];
  note(`Worker ${worker} has ${held.filter(Boolean).join(', and ') || 'no partition, and waits for its share'}.`);
}

export const run: Action<typeof WORK_OPTIONS> = async ({ options }) => {
  const { model } = options;
  const scoring = model ? await (await import('../../../cluster/records/scoring.js')).scoringWith(model) : undefined;
  const signal = stopSignal();
  await untilStopped(
    inCluster(options, { role: 'work', signal }, (cluster) => {
      // One machine's stale config file must not change the verdicts of all.
      const { settings } = cluster.charter.policy;
      const differing = changedSettings(settings, settingsIn(options));
      for (const setting of Object.entries(settings).filter(([name]) => name in differing))
        warn(`the cluster has ${settingText(setting)}, and a worker cannot change that. Give yours to cluster collect`);
      return work(cluster, { state: stateFolder(options), signal, scoring, onShare: tellShare });
    }),
  );
  note('Stopped working.');
  return 0;
};
