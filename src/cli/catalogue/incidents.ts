import { EVALUATE_OPTIONS, INCIDENTS_OPTIONS } from '../../app/options/incidents.js';
import { FILE_WORDS, INCIDENT_ACTIONS } from '../../app/options/options.js';
import { command } from './command.js';

export const INCIDENTS = command({
  name: 'incidents',
  words: [
    '[action..]',
    'Nothing, or a station, lists incidents, and ids show those. ack, dismiss, restore, note and exclude take ids. mute and exclude take a station, --since and --until; periods lists what they have set, and lift NUMBER undoes one',
  ],
  actions: INCIDENT_ACTIONS,
  summary: 'List closures, surges and counter faults; ack or dismiss them',
  options: INCIDENTS_OPTIONS,
  examples: [
    ['incidents --open', 'What is going on now'],
    ['incidents amsterdam 73 nb', "One station's"],
    ['incidents --kind dead,stuck --since 2024-03-01', 'Broken counters since March'],
    ['incidents ack kqmz --note "Water main"', 'Acknowledge one, by the start of its id'],
    ['incidents mute 34512-NB --until 2024-06-01', "Hide a station's incidents until June"],
    [
      'incidents exclude 34512-NB --since 2024-03-04 --until 2024-03-11',
      'Take bad counts out of the figures and the baseline',
    ],
    [
      'incidents exclude --since 2020-03-15 --until 2021-01-01 --real-traffic',
      'Keep the detectors from learning an unusual time',
    ],
  ],
  load: () => import('../commands/incidents/incidents.js'),
});

export const EVALUATE = command({
  name: 'evaluate',
  words: FILE_WORDS,
  summary: 'Plant events in your counts, and see what the detectors find',
  options: EVALUATE_OPTIONS,
  examples: [
    ['evaluate counts.csv', "Each detector's recall and alert load"],
    ['evaluate counts.csv --sensitivity high', 'The same at another sensitivity'],
  ],
  load: () => import('../commands/evaluate.js'),
});
