import type { Channel } from '../channel.js';
import { wordingOf } from '../wording.js';
import { post } from './post.js';

const SHOWN = 15;

/** Else a street named `<!channel>` would ring everyone. Mattermost does the same for a bare `@channel`. */
const escaped = (text: string) =>
  text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/\B@(?=\w)/g, '@\u200b');

/** A message for an incoming webhook of Slack's, or of a service that takes the same. */
export const slack = (url: URL, dashboard: string | undefined): Channel => ({
  most: 20_000,
  send(message, signal) {
    const { subject, items, remarks } = wordingOf(message, dashboard, SHOWN);
    const lines = items.map(
      ({ title, detail, link }) =>
        `${title === subject ? '' : `• ${escaped(title)}\n`}${escaped(detail)}${link ? ` <${link}|Open>` : ''}`,
    );
    const text = [`*${escaped(subject)}*`, ...lines, ...remarks].join('\n');
    return post(url, JSON.stringify({ text, unfurl_links: false }), {}, signal);
  },
});
