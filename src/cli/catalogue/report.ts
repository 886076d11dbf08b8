import { STATION_WORDS } from '../../app/options/options.js';
import { REPORT_OPTIONS } from '../../app/options/report.js';
import { command } from './command.js';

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
