import { ADD_OPTIONS, FETCH_OPTIONS, SET_OPTIONS } from '../../app/options/context.js';
import { type Command, command } from './command.js';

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
