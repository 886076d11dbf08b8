import { INCIDENT_ORDERS, SEVERITIES } from '../../domain/incident.js';
import { DETECTING, FROM, type Options, READING, STATE_SETTINGS, STATION } from './options.js';
import * as is from './values.js';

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

export const EVALUATE_OPTIONS = {
  from: { ...FROM.from, otherwise: "each station's latest year, or its second half if it has only one" },
  seeds: { kind: is.wholeFrom(1), help: 'How many times to plant events', otherwise: '3' },
  ...DETECTING,
  byPoint: STATE_SETTINGS.byPoint,
  timezone: STATE_SETTINGS.timezone,
  ...READING,
} as const satisfies Options;
