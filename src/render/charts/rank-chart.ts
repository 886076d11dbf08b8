import { html, type Markup } from '../html/markup.js';
import { barLook } from './bar-chart.js';
import { boxKey, type Chart, FULL_WIDTH, figure, LETTER, type Tone, tip } from './figure.js';
import { linear, pixels } from './scale.js';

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

/** Level bars with their names and values, for a ranking. */
export function rankChart({ title, bars, tones = {}, width = FULL_WIDTH }: RankChart): Markup {
  const longest = (texts: string[]) => Math.max(0, ...texts.map(({ length }) => length));
  const letters = Math.min(longest(bars.map(({ label }) => label)), Math.floor((0.45 * width) / LABEL_LETTER));
  const left = pixels(letters * LABEL_LETTER + 8);
  const max = Math.max(0, ...bars.map(({ value }) => value));
  const length = linear({ from: 0, to: max }, 0, width - left - 10 - LETTER * longest(bars.map(({ text }) => text)));
  const rows = bars.map(({ label, value, text, tone }, row) => {
    const shown = label.length > letters ? `${[...label].slice(0, letters - 1).join('')}…` : label;
    return html`<g transform="translate(0 ${row * ROW + 4})">${tip(`${label}: ${text}`)}<text class="strong" y="11">${shown}</text>
<rect class="${barLook(tone)}" x="${left}" width="${Math.max(0.5, length(value))}" height="13"/><text x="${pixels(left + length(value) + 6)}" y="11">${text}</text></g>`;
  });
  const keys = [...new Set(bars.map(({ tone }) => tone))].flatMap((tone) => {
    const label = tones[tone];
    return label === undefined ? [] : [boxKey(label, barLook(tone))];
  });
  return figure({ title, width, height: bars.length * ROW + 4 }, keys, rows);
}
