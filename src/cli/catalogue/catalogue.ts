import {
  FILES_OPTIONS,
  INSPECT_OPTIONS,
  REPLAY_OPTIONS,
  STATIONS_OPTIONS,
  TAIL_OPTIONS,
  WATCH_OPTIONS,
} from '../../app/options/counts.js';
import { DETECTING, FILE_WORDS, INGESTING, STATION_WORDS } from '../../app/options/options.js';
import { CLUSTER_COMMANDS } from './cluster.js';
import { type Command, command } from './command.js';
import { CONTEXT_COMMANDS } from './context.js';
import { EXPORT } from './export.js';
import { FORECAST } from './forecast.js';
import { EVALUATE, INCIDENTS } from './incidents.js';
import { MODEL_COMMANDS } from './model.js';
import { REPORT } from './report.js';
import { setupCommands } from './setup.js';
import { WEB_COMMANDS } from './web.js';

/** The first words that commands of two words share, each with its summary. */
export const FAMILIES: Readonly<Record<string, string>> = {
  context: 'Add weather and road events, which explain incidents',
  model: 'Explore event records, train on them, and score new ones',
  cluster: 'Spread the work over several machines, on NATS JetStream',
};

const DAILY = [
  command({
    name: 'watch',
    words: ['<folder>', 'The folder into which files are dropped'],
    summary: 'Judge the files in a folder, and each one dropped into it',
    options: WATCH_OPTIONS,
    examples: [
      ['watch inbox', 'Keep watching until Ctrl-C'],
      ['watch inbox --once', 'Take what is there, then exit'],
      ['watch inbox --from 2024-03-01', 'Judge from March on, against the weeks before'],
    ],
    load: () => import('../commands/watch.js'),
  }),
  command({
    name: 'tail',
    words: STATION_WORDS,
    summary: 'Show the latest anomalies or incidents',
    options: TAIL_OPTIONS,
    examples: [
      ['tail -f', 'Follow them as files arrive'],
      ['tail -f --incidents', 'Follow only closures, surges and counter faults'],
      ['tail amsterdam 73 nb -n 50', "One station's latest 50"],
      ['tail --since 2024-03-01 --format csv', 'All since March, for a spreadsheet'],
    ],
    load: () => import('../commands/tail/tail.js'),
  }),
  REPORT,
  INCIDENTS,
];

const COUNTS = [
  command({
    name: 'replay',
    words: FILE_WORDS,
    summary: "Judge each station's latest year against its earlier years",
    options: REPLAY_OPTIONS,
    examples: [
      ['replay counts.csv --top 5 --by-point', 'The five most-counted stations'],
      ['replay counts/ --from 2024-03-01', 'Judge from March on'],
      ['replay counts.csv --speed 3600 --into inbox', 'Feed a watcher an hour of counts each second'],
    ],
    load: () => import('../commands/replay.js'),
  }),
  command({
    name: 'ingest',
    words: FILE_WORDS,
    summary: 'Add history, against which later counts are judged',
    options: INGESTING,
    examples: [
      ['ingest 2022.csv 2023.csv.gz', 'Two years of history'],
      ['ingest archive/ --strict', 'A whole folder, failing on any bad row'],
    ],
    load: () => import('../commands/ingest.js'),
  }),
  command({
    name: 'stations',
    words: ['[text..]', 'An id, or words from a street, cross streets and direction'],
    summary: 'List and find stations',
    options: STATIONS_OPTIONS,
    examples: [
      ['stations amsterdam nb', 'Find by words'],
      ['stations --format csv', 'All of them, with longitude and latitude'],
    ],
    load: () => import('../commands/stations.js'),
  }),
  command({
    name: 'files',
    summary: 'Show what became of each file',
    options: FILES_OPTIONS,
    examples: [
      ['files', 'The latest files, and why any was refused'],
      ['files --rejects', 'The rejected rows, with file, line and reason'],
      ['files --forget inbox/wrong.csv', 'Undo a file that was dropped by mistake'],
    ],
    load: () => import('../commands/files/files.js'),
  }),
  command({
    name: 'inspect',
    words: ['<file>', 'A file of counts; - is standard input'],
    summary: 'Show how a file would be read, and store nothing',
    options: INSPECT_OPTIONS,
    hasNoVerdicts: true,
    examples: [
      ['inspect counts.xlsx', 'Its layout, columns, stations, first counts and every doubt'],
      ['inspect odd.csv --time-column When --volume-column 4', 'Try naming the columns'],
    ],
    load: () => import('../commands/inspect.js'),
  }),
];

const UPKEEP: readonly Command[] = [
  command({
    name: 'doctor',
    summary: 'Check the state, and mend what does not follow from the counts',
    options: DETECTING,
    examples: [['doctor', 'Recompute every baseline, verdict and incident']],
    load: () => import('../commands/doctor.js'),
  }),
  command({
    name: 'backup',
    words: ['<file>', 'The file to write. An earlier backup there is replaced'],
    summary: 'Take a consistent copy of the state, even while a watcher runs',
    options: {},
    hasNoVerdicts: true,
    examples: [['backup monday.db', 'To restore it, copy it into an empty state folder as atrwatch.db']],
    load: () => import('../commands/backup.js'),
  }),
  ...setupCommands(() => COMMANDS),
  command({
    name: 'demo',
    summary: 'Replay a generated sample, in a state of its own',
    options: {},
    examples: [['demo', 'Replay the sample into ./state/demo, and say what to try next']],
    load: () => import('../commands/demo.js'),
  }),
];

/** As the help lists them. */
export const TOPICS: Readonly<Record<string, readonly Command[]>> = {
  'Every day': DAILY,
  'Counts in and out': [...COUNTS, EXPORT],
  'Going further': [
    ...WEB_COMMANDS,
    ...CONTEXT_COMMANDS,
    FORECAST,
    EVALUATE,
    ...MODEL_COMMANDS.map((own) => ({ ...own, hasNoVerdicts: true as const })),
    ...CLUSTER_COMMANDS,
  ],
  'Setting up, and upkeep': UPKEEP,
};

export const COMMANDS: readonly Command[] = Object.values(TOPICS).flat();
