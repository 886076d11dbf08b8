import { isThin, type Order } from '../analytics/reports.js';
import { anomalyPercent, sumTallies } from '../domain/verdict.js';
import type { CountedStation } from '../store/stations.js';
import { formatPercent } from '../util/format-number.js';
import { counted, grouped } from '../util/text.js';
import { textColumns } from './tables/table.js';
import { type Canvas, table } from './text.js';

/** About one screen. */
const ROWS_SHOWN = 20;

const FIRST_BY: Record<Order, string> = {
  anomalies: 'with most anomalies',
  percent: 'with the highest anomaly percentage',
  counts: 'with most counts',
  station: 'first by id',
};

type Line = Pick<CountedStation, 'id' | 'name' | 'tally'>;

const COLUMNS = textColumns<Line>([
  ['station', 'text', ({ id }) => id],
  ['name', 'prose', ({ name }) => name],
  ['history', 'whole', ({ tally }) => tally.history],
  ['anomalies', 'whole', ({ tally }) => tally.anomalies],
  ['normal', 'whole', ({ tally }) => tally.normal],
  ['unscored', 'whole', ({ tally }) => tally.unscored],
  ['anomaly %', 'right', ({ tally }) => formatPercent(anomalyPercent(tally)) + (isThin(tally) ? '*' : ' ')],
]);

interface NetworkView {
  readonly order: Order;
  /** Show every station, however many. */
  readonly all: boolean;
  /** The command that shows them all. */
  readonly allCommand: string;
}

/** Stations already in `order`, with a line of totals. A long list is cut to its first rows, and says so. */
export function networkTable(stations: readonly CountedStation[], view: NetworkView, canvas: Canvas): string[] {
  const shown: Line[] = view.all ? [...stations] : stations.slice(0, ROWS_SHOWN);
  const notes = shown.some(({ tally }) => isThin(tally)) ? ['* rests mostly on few samples.'] : [];
  if (shown.length < stations.length)
    notes.push(
      `These are the ${shown.length} ${FIRST_BY[view.order]}, of ${counted(stations.length, 'station')}. To see the rest:`,
      `  ${view.allCommand}`,
    );
  if (stations.length > 1)
    shown.push({
      id: `all ${grouped(stations.length)}`,
      name: '',
      tally: sumTallies(stations.map(({ tally }) => tally)),
    });
  return [...table(COLUMNS, shown, canvas), ...notes.map(canvas.dim)];
}
