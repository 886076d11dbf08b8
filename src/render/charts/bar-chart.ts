import { sum } from '../../analytics/figures/averages.js';
import { html, type Markup } from '../html/markup.js';
import { boxKey, type Chart, figure, HALF_WIDTH, LETTER, plot, type Tone, tip } from './figure.js';
import { pixels, valueAxis } from './scale.js';

interface BarChart extends Chart {
  /** They are stacked, the first at the bottom. */
  readonly series: readonly { readonly label: string; readonly tone: Tone }[];
  /** A value for each series, none negative. */
  readonly bars: readonly { readonly label: string; readonly values: readonly number[]; readonly tip?: string }[];
  /** A shaded stretch behind the bars. The first bar takes up 0 to 1, the second 1 to 2. */
  readonly band?: { readonly label: string; readonly from: number; readonly to: number } | undefined;
  readonly unit?: string;
  /** The bars are bins that touch, each labelled at its lower edge. */
  readonly areBins?: boolean;
}

const WIDEST_BAR = 56;

export const barLook = (tone: Tone): string => `${tone === 'main' || tone === 'alert' ? 'solid' : 'pale'} ${tone}`;

/** Upright bars, for a histogram or a few categories. */
export function barChart(chart: BarChart): Markup {
  const { title, series, bars, band, unit, areBins, width = HALF_WIDTH, height = 200 } = chart;
  const longest = Math.max(0, ...bars.map(({ label }) => label.length));
  const labelEvery = Math.ceil((bars.length * (longest * LETTER + 8)) / (width - 50));
  const ticks = bars
    .map(({ label }, at) => ({ at: at + (areBins ? 0 : 0.5), label }))
    .filter((_, at) => at % labelEvery === 0);
  const up = valueAxis(
    // A bin that stopped at the top would look cut off.
    bars.map(({ values }) => sum(values) + (areBins ? 1 : 0)),
    unit,
  );
  const { x, y, axes } = plot({ from: 0, to: bars.length, ticks }, up, width, height);
  const thickness = pixels(areBins ? x(1) - x(0) - 2 : Math.min(WIDEST_BAR, 0.76 * (x(1) - x(0))));
  const stacks = bars.map(({ values, tip: text }, at) =>
    values.map((value, layer) => {
      const [bottom, top] = [y(sum(values.slice(0, layer))), y(sum(values.slice(0, layer + 1)))];
      return (
        value > 0 &&
        html`<rect class="${barLook(series[layer]!.tone)}" x="${pixels(x(at + 0.5) - thickness / 2)}" y="${top}" width="${thickness}" height="${pixels(bottom - top)}">${tip(text)}</rect>`
      );
    }),
  );
  const used = series.filter((_, layer) => bars.some(({ values }) => values[layer]! > 0));
  const keys = used.map(({ label, tone }) => boxKey(label, barLook(tone)));
  return figure({ title, width, height }, band ? [...keys, boxKey(band.label, 'band')] : keys, [
    band &&
      html`<rect class="band" x="${x(band.from)}" y="${y(up.to)}" width="${pixels(Math.max(2, x(band.to) - x(band.from)))}" height="${pixels(y(0) - y(up.to))}"/>`,
    axes,
    stacks,
  ]);
}
