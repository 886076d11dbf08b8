import type { Profile } from '../../analytics/figures/profile.js';
import { histogramOf, type SlotFigures } from '../../analytics/slot.js';
import { formatClock, HOUR } from '../../domain/time.js';
import { grouped } from '../../util/text.js';
import type { Markup } from '../html/markup.js';
import { barChart } from './bar-chart.js';
import { HALF_WIDTH } from './figure.js';
import { lineChart } from './line-chart.js';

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
