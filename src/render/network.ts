import { anomalyPercent, countsOf, sumTallies } from '../domain/tally.js';
import type { CountedStation } from '../store/stations.js';
import { counted, grouped } from '../util/text.js';
import { type Canvas, type Column, percentCell, table } from './text.js';

/** About one screen. */
const ROWS_SHOWN = 20;

type Measure = (station: CountedStation) => number;

const MEASURES = {
  anomalies: [({ tally }) => tally.anomalies, ({ tally }) => tally.normal, ({ tally }) => tally.unscored],
  percent: [({ tally }) => anomalyPercent(tally) ?? -1, ({ tally }) => tally.anomalies],
  counts: [({ tally }) => countsOf(tally)],
  station: [],
} satisfies Record<string, Measure[]>;

type Order = keyof typeof MEASURES;
export const ORDERS = Object.keys(MEASURES) as Order[];

const FIRST_BY: Record<Order, string> = {
  anomalies: 'with most anomalies',
  percent: 'with the highest anomaly percentage',
  counts: 'with most counts',
  station: 'first by id',
};

/** Highest first. Give stations in id order, which then settles ties. */
export function sorted(stations: readonly CountedStation[], order: Order): CountedStation[] {
  const measures: Measure[] = MEASURES[order];
  return stations.toSorted((a, b) =>
    measures.reduce((difference, measure) => difference || measure(b) - measure(a), 0),
  );
}

type Line = Pick<CountedStation, 'id' | 'name' | 'tally'>;

const COLUMNS: readonly Column<Line>[] = [
  { heading: 'station', cell: ({ id }) => id },
  { heading: 'name', cell: ({ name }) => name, cut: 'end' },
  { heading: 'history', cell: ({ tally }) => grouped(tally.history), align: 'right' },
  { heading: 'anomalies', cell: ({ tally }) => grouped(tally.anomalies), align: 'right' },
  { heading: 'normal', cell: ({ tally }) => grouped(tally.normal), align: 'right' },
  { heading: 'unscored', cell: ({ tally }) => grouped(tally.unscored), align: 'right' },
  {
    heading: 'anomaly %',
    cell: ({ tally }) => percentCell(anomalyPercent(tally)) + (isThin(tally) ? '*' : ' '),
    align: 'right',
  },
];

export const isThin = ({ fewSamples, anomalies, normal }: Line['tally']) => fewSamples * 2 > anomalies + normal;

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
