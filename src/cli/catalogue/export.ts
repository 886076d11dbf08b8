import { EXPORT_OPTIONS } from '../../app/options/export.js';
import { STATION_WORDS } from '../../app/options/options.js';
import { command } from './command.js';

export const EXPORT = command({
  name: 'export',
  words: STATION_WORDS,
  summary: 'Write out counts with their verdicts and expected values',
  options: EXPORT_OPTIONS,
  examples: [
    ['export > counts.csv', 'Every count, as CSV'],
    ['export amsterdam 73 nb --since 2024 --until 2025 --per day', "One station's daily totals of 2024"],
    ['export --clean --fill --out counts.parquet', 'With estimates in place of faults and gaps'],
    ['export --format tmg --fips 36', "FHWA's hourly volume records"],
    ['export --out stations.geojson', 'The stations, for a map'],
  ],
  load: () => import('../commands/export.js'),
});
