import { Socket } from 'node:net';
import { z } from 'zod';
import { DeliveryError } from '../pipeline/sink.js';
import { messageOf, UsageError } from '../util/errors.js';
import { isLoopback } from '../util/http.js';
import { printable } from '../util/text.js';
import { alertSinkType, TIMEOUT_MS } from './common/alert-sink.js';
import { messageText } from './common/message.js';
import { oneOrMore } from './common/route.js';
import { envVariable, loginOf, readUrl } from './common/secrets.js';

const MAX_SHOWN = 200;

const address = z.string().regex(/^[^\p{Cc},;]*[^\s\p{Cc},;]@[^\s\p{Cc},;]+$/u, 'must be one e-mail address');

export function smtpOptions(url: URL) {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // Port 465 speaks nothing but TLS, and nodemailer takes it so too.
  const secure = url.protocol === 'smtps:' || url.port === '465';
  // A password never crosses a network in the clear. A relay on this machine seldom has a valid certificate.
  const requireTLS = url.searchParams.has('requireTLS') || (url.password !== '' && !isLoopback(host));
  return {
    host,
    secure,
    port: Number(url.port) || (secure ? 465 : 587),
    ...(url.username && { auth: loginOf(url) }),
    requireTLS,
    ignoreTLS: !requireTLS && isLoopback(host),
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: 2 * TIMEOUT_MS,
  };
}

/** An error's message without the password, which a server may echo. */
function redacted(error: unknown, url: URL): string {
  const { user, pass } = loginOf(url);
  const encoded = [pass, `\0${user}\0${pass}`].map((login) => Buffer.from(login).toString('base64'));
  const secrets = pass === '' ? [] : [...encoded, url.password, pass];
  return printable(secrets.reduce((text, secret) => text.replaceAll(secret, '***'), messageOf(error)));
}

/** Sends plain text by SMTP. */
export const email = alertSinkType({
  type: 'email',
  settings: { from: address, to: oneOrMore(address), urlEnv: envVariable.default('ATRWATCH_SMTP_URL') },
  batchSize: 20_000,
  connect({ name, from, to, urlEnv }, { dashboard }) {
    const url = readUrl(name, urlEnv, "the mail server's URL", ['smtp', 'smtps']);
    if (!['', '?requireTLS=true'].includes(url.search))
      throw new UsageError(`the alert ${name}: ${urlEnv} takes nothing after a ? but requireTLS=true`);
    return async (message, signal) => {
      const { createTransport } = await import('nodemailer');
      signal.throwIfAborted();
      const { subject, items, footer } = messageText(message, dashboard, MAX_SHOWN);
      const blocks = items.map(({ title, detail, link }) => [title, detail, link ?? []].flat().join('\n'));
      // Nodemailer has no way to abort, other than to end its socket.
      const socket = new Socket().on('error', () => {});
      const abort = () => socket.destroy(new Error('stopped'));
      signal.addEventListener('abort', abort);
      const { rejectedErrors = [] } = await createTransport({ ...smtpOptions(url), socket })
        .sendMail({
          from,
          to,
          subject: `atrwatch: ${subject}`,
          text: `${[...blocks, ...footer].join('\n\n')}\n`,
          // A copy sent twice is the same mail, which most mailboxes keep once.
          messageId: `<${message.id}@atrwatch>`,
          date: new Date(message.at),
          headers: { 'Auto-Submitted': 'auto-generated' },
        })
        .catch((error) => {
          signal.throwIfAborted();
          throw new DeliveryError(`the mail server did not take it (${redacted(error, url)})`);
        })
        .finally(() => signal.removeEventListener('abort', abort));

      const warning = rejectedErrors
        .map((error) => `${error.recipient} was refused (${redacted(error, url)})`)
        .join('; ');
      if (rejectedErrors.some(({ responseCode = 0 }) => responseCode < 500)) throw new DeliveryError(warning);
      return warning || undefined;
    };
  },
});
