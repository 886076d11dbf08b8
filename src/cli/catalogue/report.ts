import { ONE_STATION, type Options, STATION_WORDS } from '../../app/options/options.js';
import * as is from '../../app/options/values.js';
import { ORDERS } from '../../render/network.js';
import { command } from './command.js';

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

export const REPORT = command({
  name: 'report',
  words: STATION_WORDS,
  summary: 'Report on all stations, or on one in depth',
  options: REPORT_OPTIONS,
  examples: [
    ['report', 'The stations with most anomalies'],
    ['report --out stations.csv', 'Every station, for a spreadsheet'],
    ['report amsterdam 73 nb', "One station's incidents, traffic figures and worst anomalies"],
    ['report 34512-NB --since 2019 --until 2020 --out amsterdam.html', 'Its 2019, as a page to send or print'],
    ['report --figures --out aadt.csv', 'ADT, AADT and peak hours for each station and year'],
    ['report --all --out site', 'A page for the network, and one for each station'],
    ['report --sigma 3', 'What a wider band would flag. Nothing is stored'],
    ['report 34512-NB --slot "Mon 12:00"', 'What one slot is judged against'],
  ],
  load: () => import('../commands/report/report.js'),
});
