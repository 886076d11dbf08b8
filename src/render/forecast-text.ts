import type { Backtest } from '../analytics/forecast/backtest.js';
import type { Forecast, ForecastRow } from '../analytics/forecast/forecast.js';
import { formatSlot, slotOf } from '../domain/slot.js';
import { formatMoment, formatTime } from '../domain/time.js';
import type { CountedStation } from '../store/stations.js';
import { counted, grouped, printable } from '../util/text.js';
import { type Canvas, type Column, paragraph, percentCell, sections, table } from './text.js';

const title = ({ id, name }: CountedStation, canvas: Canvas) => canvas.bold(printable(`${id}  ${name}`.trim()));
const range = (low: number, high: number) => `${grouped(low)} to ${grouped(high)}`;

const COLUMNS: readonly Column<ForecastRow>[] = [
  { heading: 'day', cell: ({ start }) => formatSlot(slotOf(start)).slice(0, 3) },
  { heading: 'time', cell: ({ start }) => formatTime(start) },
  { heading: 'forecast', cell: ({ forecast }) => grouped(forecast), align: 'right' },
  { heading: '80%', cell: ({ low80, high80 }) => range(low80, high80), align: 'right' },
  { heading: '95%', cell: ({ low95, high95 }) => range(low95, high95), align: 'right' },
  { heading: 'counted', cell: ({ volume }) => (volume === null ? '' : grouped(volume)), align: 'right' },
];

export function forecastText(station: CountedStation, { origin, rows }: Forecast, canvas: Canvas): string[] {
  if (!rows[0]) return [];
  const basis = `Vehicles in ${counted(rows[0].minutes, 'minute')}, forecast from the counts before ${formatMoment(origin)}.`;
  return sections([title(station, canvas), ...paragraph(basis, canvas)], table(COLUMNS, rows, canvas));
}

export function backtestText(station: CountedStation, test: Backtest, canvas: Canvas): string[] {
  const basis =
    `${counted(test.origins, 'forecast')} of ${counted(test.hours, 'hour')}, made daily from ${test.first} to ${test.last}, ` +
    `against ${counted(test.counts, 'count')} of ${counted(test.minutes, 'minute')} with a mean of ${grouped(Math.round(test.meanVolume))}.` +
    (test.faulty > 0 ? ` Not scored: ${grouped(test.faulty)} within counter faults and excluded periods.` : '');
  const columns: Column<readonly [string, number]>[] = [
    { heading: 'method', cell: ([name]) => name },
    { heading: 'mean absolute error', cell: ([, error]) => error.toFixed(1), align: 'right' },
    {
      heading: 'of the mean',
      cell: ([, error]) => percentCell(test.meanVolume ? (100 * error) / test.meanVolume : null),
      align: 'right',
    },
  ];
  const errors = Object.entries({ forecast: test.mae, 'slot mean': test.slotMeanMae, 'last week': test.lastWeekMae });
  const held = `The 80% interval held ${percentCell(100 * test.coverage80)} of the counts, and the 95% interval ${percentCell(100 * test.coverage95)}.`;
  return sections(
    [title(station, canvas), ...paragraph(basis, canvas)],
    table(columns, errors, canvas),
    paragraph(held, canvas),
  );
}
