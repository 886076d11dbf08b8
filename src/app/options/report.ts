import { ORDERS } from '../../render/network.js';
import { ONE_STATION, type Options } from './options.js';
import * as is from './values.js';

export const REPORT_OPTIONS = {
  station: ONE_STATION,
  top: { kind: is.wholeFrom(1), help: 'Only so many stations, those with most counts' },
  all: {
    kind: is.onOrOff,
    help: 'Show everything, beyond one screen. With --out DIR, write an index and a page a station',
  },
  since: { kind: is.moment, help: 'Only counts that begin at or after this date or time' },
  until: { kind: is.moment, help: 'Only counts that begin before this date or time, which is itself left out' },
  figures: {
    kind: is.onOrOff,
    help: 'List traffic figures, such as ADT and AADT: a row for each station and year, or for the period',
  },
  sort: {
    kind: is.oneOf('ORDER', ORDERS),
    help: `The order: ${ORDERS.join(', ')}`,
    otherwise: 'anomalies in a table, else station',
  },
  slot: { kind: is.slot, help: `For one station: a slot's history, band and histogram, such as "Mon 12:00"` },
  out: {
    kind: is.text('FILE'),
    help: 'Write to a .html, .xlsx, .md, .csv, .json, .jsonl or .txt file, or with --all a folder',
  },
} as const satisfies Options;
