import { alertSinkType } from './common/alert-sink.js';
import { messageText } from './common/message.js';
import { post } from './common/post.js';
import { envVariable, readUrl } from './common/secrets.js';

const MAX_SHOWN = 15;

/** Unescaped, a street named `<!channel>` would notify everyone. Mattermost does the same for a bare `@channel`. */
const escaped = (text: string) =>
  text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/\B@(?=\w)/g, '@\u200b');

/** Posts to an incoming webhook of Slack's, or of a service that accepts the same. */
export const slack = alertSinkType({
  type: 'slack',
  settings: { urlEnv: envVariable.default('ATRWATCH_SLACK_URL') },
  batchSize: 20_000,
  connect({ name, urlEnv }, { dashboard }) {
    const url = readUrl(name, urlEnv, "its incoming webhook's URL");
    return (message, signal) => {
      const { subject, items, footer } = messageText(message, dashboard, MAX_SHOWN);
      const lines = items.map(
        ({ title, detail, link }) =>
          `${title === subject ? '' : `• ${escaped(title)}\n`}${escaped(detail)}${link ? ` <${link}|Open>` : ''}`,
      );
      const text = [`*${escaped(subject)}*`, ...lines, ...footer].join('\n');
      return post(url, JSON.stringify({ text, unfurl_links: false }), {}, signal);
    };
  },
});
