import { COLLECT_OPTIONS, PUBLISH_OPTIONS, STATUS_OPTIONS, WORK_OPTIONS } from '../../app/options/cluster.js';
import { type Command, command } from './command.js';

export const CLUSTER_COMMANDS: readonly Command[] = [
  command({
    name: 'cluster work',
    summary: "Take a fair share of a cluster's stations, and judge their counts",
    options: WORK_OPTIONS,
    examples: [['cluster work --server nats://a:4222,nats://b:4222', 'Run one for each core that you can spare']],
    load: () => import('../commands/cluster/work.js'),
  }),
  command({
    name: 'cluster collect',
    summary: "Gather the workers' results into an ordinary state, and send its alerts",
    options: COLLECT_OPTIONS,
    examples: [
      ['cluster collect', 'Keep ./state up to date, for tail, report and serve'],
      ['cluster collect --serve', 'The same, with the dashboard'],
      ['cluster collect --sigma 3', 'Collect, with a new setting for the whole cluster'],
    ],
    load: () => import('../commands/cluster/collect.js'),
  }),
  command({
    name: 'cluster publish',
    words: ['<paths..>', 'Files of counts or folders of them; - is standard input'],
    summary: 'Send the counts in files to the workers',
    options: PUBLISH_OPTIONS,
    examples: [
      ['cluster publish archive/ --history', 'Send history'],
      ['cluster publish inbox --watch', 'Send each file that is dropped into a folder'],
    ],
    load: () => import('../commands/cluster/publish.js'),
  }),
  command({
    name: 'cluster status',
    summary: 'Show who has each partition, its lag and its rate',
    options: STATUS_OPTIONS,
    hasNoVerdicts: true,
    examples: [
      ['cluster status', 'Owners, lag and rates'],
      ['cluster status --dead', 'The messages that could not be taken, and why'],
    ],
    load: () => import('../commands/cluster/status.js'),
  }),
];
