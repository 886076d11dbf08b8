import type { Influence } from '../../../ml/training/influence.js';
import { rankChart } from '../../charts/rank-chart.js';
import { type Content, html, type Markup } from '../../html/markup.js';
import { type Column, percentCell } from '../../text.js';
import { leading } from '../text/results-text.js';

const FEATURES_SHOWN = 20;

/** A terminal's table, on a page. */
export function tableOf<Item>(all: readonly Column<Item>[], items: readonly Item[]): Markup {
  const columns = all.filter(({ cell }) => items.some((item) => cell(item) !== ''));
  const look = ({ align, cut }: Column<Item>) => (align ? 'number' : cut ? 'prose' : '');
  const headings = columns.map((column) => html`<th class="${look(column)}">${column.heading}</th>`);
  const rows = items.map(
    (item) => html`<tr>${columns.map((it) => html`<td class="${look(it)}">${it.cell(item)}</td>`)}</tr>\n`,
  );
  return html`<div class="table"><table><thead><tr>${headings}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function influenceChart(title: string, influences: readonly Influence[]): Content {
  const bars = leading(influences, FEATURES_SHOWN).map(
    ({ feature, share }) => ({ label: feature, value: share, text: percentCell(100 * share), tone: 'main' }) as const,
  );
  return bars.length > 0 && rankChart({ title, bars });
}
