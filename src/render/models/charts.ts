import type { Profile } from '../../analytics/record-profile/profile.js';
import type { Curves } from '../../ml/metrics.js';
import type { FeatureShare } from '../../ml/model.js';
import { formatPercent } from '../../util/format-number.js';
import { valueAxis } from '../../util/ticks.js';
import { rankChart } from '../charts/bar-charts.js';
import { boxKey, figure, HALF_WIDTH, type Key, LETTER, pixels, plot, type Tone, tip } from '../charts/figure.js';
import { type Content, html, type Markup } from '../html/markup.js';
import { type ColumnOf, textColumns } from '../tables/table.js';
import type { Column } from '../text.js';

const FEATURES_SHOWN = 20;

export const shortened = (text: string, max: number): string =>
  [...text].length > max ? `${[...text].slice(0, max - 1).join('')}…` : text;

export const barOf = (part: number, width = 24): string => '█'.repeat(Math.round(Math.max(0, part) * width));

export const topFeatures = (importance: readonly FeatureShare[], max: number): FeatureShare[] =>
  importance.filter(({ share }) => share >= 0.001).slice(0, max);

/** A terminal's table, on a page. */
export function tableOf<Item>(all: readonly ColumnOf<Item>[], items: readonly Item[]): Markup {
  const columns = textColumns(all).filter(({ cell }) => items.some((item) => cell(item) !== ''));
  const classOf = ({ align, cut }: Column<Item>) => (align ? 'number' : cut ? 'prose' : '');
  const headings = columns.map((column) => html`<th class="${classOf(column)}">${column.heading}</th>`);
  const rows = items.map(
    (item) => html`<tr>${columns.map((it) => html`<td class="${classOf(it)}">${it.cell(item)}</td>`)}</tr>\n`,
  );
  return html`<div class="table"><table><thead><tr>${headings}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function featureChart(title: string, shares: readonly FeatureShare[]): Content {
  const bars = topFeatures(shares, FEATURES_SHOWN).map(
    ({ feature, share }) => ({ label: feature, value: share, text: formatPercent(100 * share), tone: 'main' }) as const,
  );
  return bars.length > 0 && rankChart({ title, bars });
}

const SQUARE = { width: HALF_WIDTH, height: 400 };
const lineKey = (label: string, tone: Tone): Key => [label, html`<path class="line ${tone}" d="M1 6H21"/>`];
const TONES: readonly Tone[] = ['main', 'second', 'third', 'alert'];

/** As many charts as it takes to give each curve a look of its own. */
export function rocCharts(curves: Curves['roc']): Markup[] {
  const axis = valueAxis([0, 100], '%');
  const { x, y, axes } = plot(axis, axis, SQUARE.width, SQUARE.height);
  return Array.from({ length: Math.ceil(curves.length / TONES.length) }, (_, chart) => {
    const shown = curves.slice(chart * TONES.length, (chart + 1) * TONES.length);
    const keys = shown.map(({ label, auc }, at) =>
      lineKey(`${shortened(label, 40)}, AUC ${auc.toFixed(3)}`, TONES[at]!),
    );
    return figure(
      { title: 'ROC: true alarms (up) against false ones (across)', ...SQUARE },
      [...keys, lineKey('guessing', 'muted')],
      [
        axes,
        html`<path class="line muted" d="M${x(0)} ${y(0)}L${x(100)} ${y(100)}"/>`,
        shown.map(
          ({ points }, at) =>
            html`<path class="line ${TONES[at]}" d="M${points.map(([a, b]) => `${x(100 * a)} ${y(100 * b)}`).join(' ')}"/>`,
        ),
      ],
    );
  });
}

/** The outermost values in a hundred would squeeze the rest into a corner, so they are drawn on the edge. */
export function scatterChart(pairs: Curves['pairs']): Markup {
  const sorted = Float64Array.from(pairs.flat()).sort();
  const cut = Math.floor(sorted.length / 200);
  const axis = valueAxis([sorted[cut]!, sorted[sorted.length - 1 - cut]!]);
  const { x, y, axes } = plot(axis, axis, SQUARE.width, SQUARE.height);
  const inside = (value: number) => Math.min(axis.to, Math.max(axis.from, value));
  const keys: Key[] = [
    ['a record; on the edge if beyond it', html`<circle class="pale main" cx="11" cy="6" r="2"/>`],
    lineKey('exactly right', 'second'),
  ];
  return figure({ title: 'Predicted (up) against actual (across)', ...SQUARE }, keys, [
    axes,
    pairs.map(
      ([actual, predicted]) =>
        html`<circle class="pale main" stroke-width="0" cx="${x(inside(actual))}" cy="${y(inside(predicted))}" r="2"/>`,
    ),
    html`<path class="line second" d="M${x(axis.from)} ${y(axis.from)}L${x(axis.to)} ${y(axis.to)}"/>`,
  ]);
}

const MAX_CORRELATED = 18;
const CELL = { width: 40, height: 22 };

/** The numbers that have the strongest correlations, each against each. */
export function correlationChart(pairs: Profile['correlations']): Markup | undefined {
  const names = [...new Set(pairs.flatMap(({ a, b }) => [a, b]))].slice(0, MAX_CORRELATED);
  if (names.length === 0) return undefined;
  const labels = names.map((name, at) => `${shortened(name, 28)} (${at + 1})`);
  const left = pixels(1.12 * LETTER * Math.max(...labels.map(({ length }) => length)));
  const middle = (column: number) => pixels(left + (column + 0.5) * CELL.width);
  const cells = pairs.flatMap(({ a, b, r }) => {
    const [one, other, heat] = [names.indexOf(a), names.indexOf(b), Math.min(6, Math.floor(7 * Math.abs(r)))];
    if (one < 0 || other < 0) return [];
    return [
      [one, other],
      [other, one],
    ].map(
      ([row = 0, column = 0]) =>
        html`<g transform="translate(${middle(column)} ${(row + 1) * CELL.height})">${tip(`${a} and ${b}`)}<rect class="heat${heat}" x="${-CELL.width / 2}" width="${CELL.width - 1}" height="${CELL.height - 1}"/><text class="${heat > 3 ? 'inverse' : 'strong'}" y="15" text-anchor="middle">${(Math.round(100 * r) / 100 + 0).toFixed(2)}</text></g>`,
    );
  });
  const size = { width: 960, height: (names.length + 1) * CELL.height };
  return figure(
    { title: "Pearson's r", ...size },
    [boxKey('weak', 'heat0'), boxKey('strong', 'heat6')],
    [
      labels.map(
        (label, at) =>
          html`<text class="strong" x="${left - 6}" y="${(at + 1) * CELL.height + 15}" text-anchor="end">${label}</text><text x="${middle(at)}" y="15" text-anchor="middle">(${at + 1})</text>`,
      ),
      cells,
    ],
  );
}
