import { sum } from '../../util/aggregate.js';
import { valueAxis } from '../../util/ticks.js';
import { html, type Markup } from '../html/markup.js';
import { longest } from '../text.js';
import {
  boxKey,
  type Chart,
  FULL_WIDTH,
  figure,
  HALF_WIDTH,
  LETTER,
  linear,
  pixels,
  plot,
  type Tone,
  tip,
} from './figure.js';

interface BarChart extends Chart {
  /** They are stacked, the first at the bottom. */
  readonly series: readonly { readonly label: string; readonly tone: Tone }[];
  /** A value for each series, none negative. */
  readonly bars: readonly { readonly label: string; readonly values: readonly number[]; readonly tip?: string }[];
  /** A shaded stretch behind the bars. The first bar takes up 0 to 1, the second 1 to 2. */
  readonly band?: { readonly label: string; readonly from: number; readonly to: number } | undefined;

  /** The bars are bins that touch, each labelled at its lower edge. */
  readonly areBins?: boolean;
}

const WIDEST_BAR = 56;

const barClass = (tone: Tone): string => `${tone === 'main' || tone === 'alert' ? 'solid' : 'pale'} ${tone}`;

/** Vertical bars, for a histogram or a few categories. */
export function barChart(chart: BarChart): Markup {
  const { title, series, bars, band, areBins, width = HALF_WIDTH, height = 200 } = chart;

  const labelEvery = Math.ceil((bars.length * (longest(bars.map(({ label }) => label)) * LETTER + 8)) / (width - 50));
  const ticks = bars
    .map(({ label }, at) => ({ at: at + (areBins ? 0 : 0.5), label }))
    .filter((_, at) => at % labelEvery === 0);
  // A bin that stopped at the top would look cut off.
  const heights = bars.map(({ values }) => sum(values) + (areBins ? 1 : 0));
  const up = valueAxis(heights);
  const { x, y, axes } = plot({ from: 0, to: bars.length, ticks }, up, width, height);
  const thickness = pixels(areBins ? x(1) - x(0) - 2 : Math.min(WIDEST_BAR, 0.76 * (x(1) - x(0))));
  const stacks = bars.map(({ values, tip: text }, at) =>
    values.map((value, layer) => {
      const [bottom, top] = [y(sum(values.slice(0, layer))), y(sum(values.slice(0, layer + 1)))];
      return (
        value > 0 &&
        html`<rect class="${barClass(series[layer]!.tone)}" x="${pixels(x(at + 0.5) - thickness / 2)}" y="${top}" width="${thickness}" height="${pixels(bottom - top)}">${tip(text)}</rect>`
      );
    }),
  );
  const used = series.filter((_, layer) => bars.some(({ values }) => values[layer]! > 0));
  const keys = used.map(({ label, tone }) => boxKey(label, barClass(tone)));
  return figure({ title, width, height }, band ? [...keys, boxKey(band.label, 'band')] : keys, [
    band &&
      html`<rect class="band" x="${x(band.from)}" y="${y(up.to)}" width="${pixels(Math.max(2, x(band.to) - x(band.from)))}" height="${pixels(y(0) - y(up.to))}"/>`,
    axes,
    stacks,
  ]);
}

interface RankChart extends Omit<Chart, 'height'> {
  /** What each tone stands for. */
  readonly tones?: Readonly<Partial<Record<Tone, string>>>;
  /** From the top down. `text` is the value as it is written at the bar's end. */
  readonly bars: readonly {
    readonly label: string;
    readonly value: number;
    readonly text: string;
    readonly tone: Tone;
  }[];
}

const ROW = 20;
/** Labels may be all capitals. */
const LABEL_LETTER = 1.12 * LETTER;

/** Horizontal bars with their names and values, for a ranking. */
export function rankChart({ title, bars, tones = {}, width = FULL_WIDTH }: RankChart): Markup {
  const letters = Math.min(longest(bars.map(({ label }) => label)), Math.floor((0.45 * width) / LABEL_LETTER));
  const left = pixels(letters * LABEL_LETTER + 8);
  const max = Math.max(0, ...bars.map(({ value }) => value));
  const length = linear({ from: 0, to: max }, 0, width - left - 10 - LETTER * longest(bars.map(({ text }) => text)));
  const rows = bars.map(({ label, value, text, tone }, row) => {
    const shown = label.length > letters ? `${[...label].slice(0, letters - 1).join('')}…` : label;
    return html`<g transform="translate(0 ${row * ROW + 4})">${tip(`${label}: ${text}`)}<text class="strong" y="11">${shown}</text>
<rect class="${barClass(tone)}" x="${left}" width="${Math.max(0.5, length(value))}" height="13"/><text x="${pixels(left + length(value) + 6)}" y="11">${text}</text></g>`;
  });
  const keys = [...new Set(bars.map(({ tone }) => tone))].flatMap((tone) => {
    const label = tones[tone];
    return label === undefined ? [] : [boxKey(label, barClass(tone))];
  });
  return figure({ title, width, height: bars.length * ROW + 4 }, keys, rows);
}
