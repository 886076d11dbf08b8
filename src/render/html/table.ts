import { grouped } from '../../util/text.js';
import { cellText, isNumeric, type Style, type Table, trimmed } from '../tables/table.js';
import { type Content, html } from './markup.js';

/** The address of a station's page, where there is one. */
export type Links = (id: string) => string | undefined;

/** In rows, a table that is kept on one sheet of paper; in columns, one that needs smaller type. */
const [SHORT, DENSE] = [12, 14];

const lookOf = (style: Style) => (isNumeric(style) ? html` class="number"` : style === 'prose' && html` class="prose"`);

/** Nothing, if it has no rows. Those past `shown` are folded away, and left off paper. */
export function tableHtml(
  table: Table,
  { shown = Number.POSITIVE_INFINITY, links }: { shown?: number; links?: Links | undefined } = {},
): Content {
  const { columns, rows } = trimmed(table);
  const headings = columns.map(({ heading, style }) => html`<th${isNumeric(style) && lookOf(style)}>${heading}</th>`);
  const drawn = rows.map((row) => {
    const cells = columns.map(({ style }, at) => {
      const text = cellText(row[at]!, style);
      const href = style === 'station' ? links?.(text) : undefined;
      return html`<td${lookOf(style)}>${href === undefined ? text : html`<a href="${href}">${text}</a>`}</td>`;
    });
    return html`<tr>${cells}</tr>\n`;
  });
  const part = (some: readonly Content[]) =>
    some.length > 0 &&
    html`<div class="table${some.length <= SHORT && ' short'}${columns.length >= DENSE && ' dense'}"><table><thead><tr>${headings}</tr></thead><tbody>${some}</tbody></table></div>`;
  const more = `${grouped(rows.length - shown)} more`;
  return [
    part(drawn.slice(0, shown)),
    rows.length > shown &&
      html`<details><summary>Show ${more}</summary>${part(drawn.slice(shown))}</details><p class="small paper">${more} not printed.</p>`,
  ];
}
