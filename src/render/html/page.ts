import { CHART_STYLES } from '../charts/styles.js';
import type { Headline } from '../headlines.js';
import { type Content, html, Markup } from './markup.js';
import { PAGE_STYLES } from './styles.js';

interface Page {
  /** The small line above the title: what kind of report this is. */
  readonly kicker: Content;
  readonly title: string;
  readonly subtitle: Content;
  readonly body: Content;
  readonly footer: Content;
}

/** Even if some text did get through as markup, it could run nothing and fetch nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/** A whole document, which needs no other file and no network. */
export const page = ({ kicker, title, subtitle, body, footer }: Page): string =>
  String(html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(PAGE_STYLES + CHART_STYLES)}</style>
</head>
<body>
<header><p class="kicker">${kicker}</p><h1>${title}</h1><p class="subtitle">${subtitle}</p></header>
<main>${body}</main>
<footer>${footer}</footer>
</body>
</html>`);

/** Nothing, if it would hold nothing. */
export function section(title: string, ...contents: readonly Content[]): Markup {
  const body = html`${contents}`;
  return String(body) === '' ? body : html`<section><h2>${title}</h2>${body}</section>\n`;
}

export const prose = (...paragraphs: readonly Content[]): Markup =>
  html`${paragraphs.map((text) => text && html`<p>${text}</p>`)}`;

export const smallPrint = (text: Content): Markup => html`<p class="small">${text}</p>`;

/** Side by side where there is room. */
export const beside = (...contents: readonly Content[]): Markup =>
  html`<div class="beside">${contents.map((content) => content && html`<div>${content}</div>`)}</div>`;

/** Keeps a number on one line with its unit, and an id in one piece. */
const unbroken = (text: string) => text.replace(/(?<=\d|PHF|same|simple) /g, '\u00a0').replaceAll('-', '-\u2060');

/** The headline figures. */
export const tiles = (all: readonly Headline[]): Markup =>
  html`<dl class="tiles">${all.map(
    ({ label, value, remark }) => html`<div><dt>${label}</dt><dd><b>${value}</b>${unbroken(remark)}</dd></div>`,
  )}</dl>`;
