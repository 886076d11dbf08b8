import { CONTEXT_HINTS } from '../../app/options/context-options.js';
import { HINTS, type Options, READING } from '../../app/options/options.js';
import * as is from '../../app/options/values.js';
import { DEFAULT_NEARNESS } from '../../domain/road-event.js';
import { type Command, command } from './command.js';

const { timeColumn, dateOrder, dateFormat, timeMarks, sheet } = HINTS;

const server: is.ValueKind<string> = {
  placeholder: 'URL',
  expected: 'an address such as http://localhost:8080',
  parse: (given) => (/^https?:\/\//i.test(given) && URL.canParse(given) ? given : undefined),
};

export const ADD_OPTIONS = {
  ...CONTEXT_HINTS,
  timeColumn,
  dateOrder,
  dateFormat,
  timeMarks,
  sheet,
  mapping: READING.mapping,
  strict: { kind: is.onOrOff, help: 'Exit with 1 if anything is rejected' },
} as const satisfies Options;

export const FETCH_OPTIONS = {
  since: { kind: is.moment, help: 'No history before this date', otherwise: 'the first count' },
  place: { ...CONTEXT_HINTS.place, help: 'Where the stations that have no place are' },
  timezone: CONTEXT_HINTS.timezone,
  server: { kind: server, help: 'An Open-Meteo server of your own, in place of the public one' },
} as const satisfies Options;

export const SET_OPTIONS = {
  radius: { kind: is.wholeFrom(0), help: 'The metres from the station', otherwise: String(DEFAULT_NEARNESS.metres) },
  window: {
    kind: is.wholeFrom(0),
    help: 'The minutes before and after the incident',
    otherwise: String(DEFAULT_NEARNESS.minutes),
  },
} as const satisfies Options;

const actions = () => import('../commands/context.js');

export const CONTEXT_COMMANDS: readonly Command[] = [
  command({
    name: 'context add',
    words: ['<paths..>', 'Files of weather or road events, or folders of them; - is standard input'],
    summary: 'Add files, as dropping them in the watched folder does',
    options: ADD_OPTIONS,
    examples: [
      ['context add weather.csv crashes.csv', 'Each is known by its header'],
      ['context add hourly.csv --zone UTC', 'Weather whose times are in UTC without saying so'],
    ],
    load: async () => ({ run: (await actions()).add }),
  }),
  command({
    name: 'context fetch',
    summary: "Go online, and get Open-Meteo's weather for the stations' places",
    options: FETCH_OPTIONS,
    examples: [['context fetch', 'The history that is still lacking, and the forecast']],
    load: async () => ({ run: (await actions()).fetch }),
  }),
  command({
    name: 'context list',
    summary: 'List the weather and road events that there are',
    options: {},
    examples: [['context list', 'Each source, with its dates and the stations that it serves']],
    load: async () => ({ run: (await actions()).list }),
  }),
  command({
    name: 'context set',
    summary: 'Set how near a road event must be for an incident to name it',
    options: SET_OPTIONS,
    examples: [['context set --radius 1000 --window 30', 'Within a kilometre and half an hour']],
    load: async () => ({ run: (await actions()).set }),
  }),
];
