import { groupedBy, sum } from '../../analytics/figures/averages.js';
import type { Point, Series } from '../../analytics/series.js';
import type { Incident, Period } from '../../domain/incident.js';
import { DAY, dayStart, formatTime } from '../../domain/time.js';
import { grouped } from '../../util/text.js';
import type { Markup } from '../html/markup.js';
import { wholeCell } from '../text.js';
import { type LineChart, lineChart } from './line-chart.js';
import { timeAxis } from './scale.js';

interface VolumeChart {
  readonly title: string;
  readonly series: Series;
  /** The time to draw. */
  readonly period: Period;
  readonly incidents: readonly Pick<Incident, 'start' | 'end' | 'minutes' | 'summary'>[];
}

const spansOf = ({ incidents, period }: VolumeChart): NonNullable<LineChart['spans']> => ({
  label: 'incident',
  items: incidents
    .map(({ start, end, minutes, summary }) => ({ from: start, to: end + minutes, tip: summary }))
    .filter(({ from, to }) => from < period.until && to > period.since),
});

const shown = ({ series, period }: VolumeChart) =>
  series.points.filter(({ start }) => start >= period.since && start < period.until);

/** With a null wherever some are missing, so that no line is drawn across a gap. */
function withGaps<Item extends { start: number }>(items: readonly Item[], minutes: number) {
  const all = items.flatMap((item, at) =>
    at > 0 && item.start - items[at - 1]!.start > minutes ? [null, item] : item,
  );
  return {
    xs: all.map((item) => (item ? item.start + minutes / 2 : 0)),
    values: (pick: (item: Item) => number | null | undefined) => all.map((item) => (item && pick(item)) ?? null),
  };
}

/** Every count against its band, with the anomalies marked. It suits up to about two weeks. */
export function volumeChart(chart: VolumeChart): Markup {
  const { title, series, period } = chart;
  const points = shown(chart);
  const { xs, values } = withGaps(points, series.minutes);
  const mark = ({ start, volume, verdict, band }: Point) =>
    verdict === 'anomaly' && band
      ? {
          x: start + series.minutes / 2,
          y: volume,
          side: volume > band.mean ? ('high' as const) : ('low' as const),
          tip: `${formatTime(start)}: ${grouped(volume)}, expected ${wholeCell(band.low)} to ${wholeCell(band.high)}`,
        }
      : [];
  return lineChart({
    title,
    axis: timeAxis(period.since, period.until),
    xs,
    lines: [{ label: 'counted', tone: 'main', values: values(({ volume }) => volume) }],
    band: { label: 'expected band', low: values(({ band }) => band?.low), high: values(({ band }) => band?.high) },
    marks: { label: 'anomaly', items: points.flatMap(mark) },
    spans: spansOf(chart),
  });
}

/** The totals of the days that were counted whole, beside the sums of their slots' means. */
export function dailyChart(chart: VolumeChart): Markup {
  const { title, series, period } = chart;
  const days = [...groupedBy(shown(chart), ({ start }) => dayStart(start))]
    .filter(([, points]) => points.length * series.minutes === DAY)
    .map(([start, points]) => ({ start, points }));
  const { xs, values } = withGaps(days, DAY);
  const expected = values(({ points }) =>
    points.every(({ band }) => band) ? sum(points.map(({ band }) => band!.mean)) : null,
  );
  return lineChart({
    title,
    axis: timeAxis(period.since, period.until),
    xs,
    lines: [
      { label: 'expected', tone: 'muted', values: expected },
      { label: 'counted', tone: 'main', values: values(({ points }) => sum(points.map(({ volume }) => volume))) },
    ],
    spans: spansOf(chart),
  });
}
