import { type Axis, valueAxis } from '../../util/ticks.js';
import { html, type Markup } from '../html/markup.js';
import { boxKey, type Chart, FULL_WIDTH, figure, type Key, pixels, plot, type Tone, tip } from './figure.js';

/** One for each of the chart's `xs`. A null is a gap, and no line is drawn across it. */
type Values = readonly (number | null)[];

interface Labelled<Item> {
  readonly label: string;
  readonly items: readonly (Item & { readonly tip?: string })[];
}

interface LineChart extends Chart {
  readonly axis: Axis;
  readonly xs: readonly number[];
  /** The last is drawn on top. */
  readonly lines: readonly { readonly label: string; readonly tone: Tone; readonly values: Values }[];
  readonly band?: { readonly label: string; readonly low: Values; readonly high: Values };
  /** Triangles, which point up or down. */
  readonly marks?: Labelled<{ readonly x: number; readonly y: number; readonly side: 'high' | 'low' }>;
  /** Shaded stretches of the axis. */
  readonly spans?: Labelled<{ readonly from: number; readonly to: number }>;
}

/** The indexes of each stretch without a gap. */
function stretches(values: Values): number[][] {
  const all: number[][] = [];
  for (const [at, value] of values.entries()) {
    if (value === null) continue;
    if ((values[at - 1] ?? null) === null) all.push([]);
    all.at(-1)!.push(at);
  }
  return all;
}

const TRIANGLES = { high: 'm0 -4l3.6 6.4h-7.2z', low: 'm0 4l3.6 -6.4h-7.2z' };

export function lineChart(chart: LineChart): Markup {
  const { title, axis, xs, band, marks, spans, width = FULL_WIDTH, height = 230 } = chart;
  const lines = chart.lines.filter(({ values }) => values.some((value) => value !== null));
  const up = valueAxis([...lines.flatMap(({ values }) => values), ...(band?.high ?? []), ...(band?.low ?? [])]);
  const { x, y, axes } = plot(axis, up, width, height);
  const trace = (run: number[], values: Values) => run.map((at) => `${x(xs[at]!)} ${y(values[at]!)}`).join(' ');
  // A lone value would have no length, and so not show.
  const path = (values: Values) =>
    stretches(values).map((run) => `M${trace(run, values)}${run.length === 1 ? 'm-1 0h2' : ''}`);
  const areas = band
    ? stretches(band.low).map((run) =>
        run.length === 1
          ? `M${trace(run, band.high)}m-2 0h4V${y(band.low[run[0]!]!)}h-4z`
          : `M${trace(run, band.high)} ${trace(run.toReversed(), band.low)}z`,
      )
    : [];
  const shades = spans?.items
    .toSorted((a, b) => b.to - b.from - (a.to - a.from))
    .map((span) => {
      const [from, to] = [x(Math.max(axis.from, span.from)), x(Math.min(axis.to, span.to))];
      return html`<rect class="span" x="${from}" y="${y(up.to)}" width="${pixels(Math.max(1.5, to - from))}" height="${pixels(y(up.from) - y(up.to))}">${tip(span.tip)}</rect>`;
    });

  const keys: Key[] = lines
    .toReversed()
    .map(({ label, tone }) => [label, html`<path class="line ${tone}" d="M1 6H21"/>`]);
  if (band && areas.length > 0) keys.push(boxKey(band.label, 'band'));
  if (marks?.items.length)
    keys.push([marks.label, html`<path class="solid alert" d="M6 7${TRIANGLES.high}M16 5${TRIANGLES.low}"/>`]);
  if (spans?.items.length) keys.push(boxKey(spans.label, 'span'));
  return figure({ title, width, height }, keys, [
    shades,
    areas.length > 0 && html`<path class="band" d="${areas}"/>`,
    axes,
    lines.map(({ tone, values }) => html`<path class="line ${tone}" d="${path(values)}"/>`),
    marks?.items.map(
      (mark) =>
        html`<path class="solid alert" d="M${x(mark.x)} ${y(mark.y)}${TRIANGLES[mark.side]}">${tip(mark.tip)}</path>`,
    ),
  ]);
}
