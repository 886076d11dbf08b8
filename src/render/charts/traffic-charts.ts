import type { Profile } from '../../analytics/figures/time-of-day.js';
import { histogramOf, type Point, type Series, type SlotFigures } from '../../analytics/judged-counts.js';
import type { Incident, Period } from '../../domain/incident.js';
import { DAY, dayStart, formatClock, formatTime, HOUR } from '../../domain/time.js';
import { groupedBy, sumBy } from '../../util/aggregate.js';
import { formatWhole } from '../../util/format-number.js';
import { grouped } from '../../util/text.js';
import type { Markup } from '../html/markup.js';
import { barChart } from './bar-charts.js';
import { HALF_WIDTH, timeAxis } from './figure.js';
import { type LineChart, lineChart } from './line-chart.js';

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
          tip: `${formatTime(start)}: ${grouped(volume)}, expected ${formatWhole(band.low)} to ${formatWhole(band.high)}`,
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
    points.every(({ band }) => band) ? sumBy(points, ({ band }) => band!.mean) : null,
  );
  return lineChart({
    title,
    axis: timeAxis(period.since, period.until),
    xs,
    lines: [
      { label: 'expected', tone: 'muted', values: expected },
      { label: 'counted', tone: 'main', values: values(({ points }) => sumBy(points, ({ volume }) => volume)) },
    ],
    spans: spansOf(chart),
  });
}

/** The average weekday and weekend day. Each hour's volume stands at its middle. */
export const profileChart = (title: string, { weekday, weekend }: Profile): Markup =>
  lineChart({
    title,
    width: HALF_WIDTH,
    height: 220,
    axis: { from: 0, to: 24, ticks: [0, 3, 6, 9, 12, 15, 18, 21].map((at) => ({ at, label: formatClock(at * HOUR) })) },
    xs: Array.from({ length: 24 }, (_, hour) => hour + 0.5),
    lines: [
      { label: 'Saturday and Sunday', tone: 'second', values: weekend ?? [] },
      { label: 'Monday to Friday', tone: 'main', values: weekday ?? [] },
    ],
  });

const SLOT_BINS = 40;
/** Fewer bins than this would be slabs, if they filled the width. */
const FEW_BINS = 8;

/** How a slot's history and its judged counts are spread, before its band. Give at least one count. */
export function slotChart(
  title: string,
  { history, judged, band }: Pick<SlotFigures, 'band'> & Record<'history' | 'judged', readonly { volume: number }[]>,
  width = HALF_WIDTH,
): Markup {
  const histogram = histogramOf(history, judged, band, SLOT_BINS);
  const { from: min, to } = histogram[0]!;
  const place = (volume: number) => Math.max(0, Math.min(histogram.length, (volume + 0.5 - min) / (to + 1 - min)));
  return barChart({
    title,
    width,
    height: 230,
    areBins: histogram.length >= FEW_BINS,
    series: [
      { label: 'history', tone: 'muted' },
      { label: 'later counts', tone: 'main' },
    ],
    bars: histogram.map(({ from, to, history, judged }) => ({
      label: grouped(from),
      values: [history, judged],
      tip: `${grouped(from)} to ${grouped(to)} vehicles: ${history} history, ${judged} later`,
    })),
    band: band && { label: 'expected band', from: place(band.low), to: place(band.high) },
  });
}
