import {
  DETECTING,
  FILE_WORDS,
  FROM,
  INCIDENT_ACTIONS,
  type Options,
  READING,
  STATE_SETTINGS,
  STATION,
} from '../../app/options/options.js';
import * as is from '../../app/options/values.js';
import { INCIDENT_ORDERS, SEVERITIES } from '../../domain/incident.js';
import { command } from './command.js';

export const INCIDENTS_OPTIONS = {
  station: STATION,
  kind: { kind: is.list('LIST'), help: 'Only these kinds, with commas, such as drop,dead' },
  severity: { kind: is.oneOf('LEVEL', SEVERITIES), help: `Only this severity and above: ${SEVERITIES.join(', ')}` },
  since: { kind: is.moment, help: 'Only those that reach this date or time. For mute and exclude, the start' },
  until: { kind: is.moment, help: 'Only those that begin before this date or time. For mute and exclude, the end' },
  open: { kind: is.onOrOff, help: 'Only those that are still going on' },
  sort: {
    kind: is.oneOf('ORDER', INCIDENT_ORDERS),
    help: 'The order: latest, or worst for the most severe and unusual first',
    otherwise: 'latest',
  },
  lines: { kind: is.wholeFrom(0), short: 'n', help: 'How many to show', otherwise: '20 in a table, else all' },
  all: { kind: is.onOrOff, help: 'Show every one, also the withdrawn, dismissed and muted, and those in history' },
  note: { kind: is.text('TEXT'), help: 'What to record with ack, dismiss, restore, note, mute or exclude' },
  realTraffic: {
    kind: is.onOrOff,
    help: "With exclude: the counts are right, as in roadworks. They stay in the figures and the baseline, and only out of the detectors' learning",
  },
} as const satisfies Options;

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

export const EVALUATE_OPTIONS = {
  from: { ...FROM.from, otherwise: "each station's latest year, or its second half if it has only one" },
  seeds: { kind: is.wholeFrom(1), help: 'How many times to plant events', otherwise: '3' },
  ...DETECTING,
  byPoint: STATE_SETTINGS.byPoint,
  timezone: STATE_SETTINGS.timezone,
  ...READING,
} as const satisfies Options;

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
