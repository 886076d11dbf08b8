import { DEFAULT_NEARNESS } from '../../domain/road-event.js';
import { CONTEXT_HINTS } from './context-options.js';
import { HINTS, type Options, READING } from './options.js';
import * as is from './values.js';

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
