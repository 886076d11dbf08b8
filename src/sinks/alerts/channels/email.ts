import { Socket } from 'node:net';
import { createTransport } from 'nodemailer';
import { messageOf } from '../../../util/errors.js';
import { isLoopback } from '../../../util/network.js';
import { printable } from '../../../util/text.js';
import { type Channel, PATIENCE_MS, Undelivered } from '../channel.js';
import { loginOf, withoutLogin } from '../secrets.js';
import { wordingOf } from '../wording.js';

const SHOWN = 200;

export function serverAt(url: URL) {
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
    connectionTimeout: PATIENCE_MS,
    greetingTimeout: PATIENCE_MS,
    socketTimeout: 2 * PATIENCE_MS,
  };
}

/** Plain text, by SMTP. */
export function email(url: URL, from: string, to: string[], dashboard: string | undefined): Channel {
  const told = (error: unknown) => printable(withoutLogin(messageOf(error), url));
  return {
    most: 20_000,
    async send(message, signal) {
      const { subject, items, remarks } = wordingOf(message, dashboard, SHOWN);
      const blocks = items.map(({ title, detail, link }) => [title, detail, link ?? []].flat().join('\n'));
      // Nodemailer has no way to abort, other than to end its socket.
      const socket = new Socket().on('error', () => {});
      const abort = () => socket.destroy(new Error('stopped'));
      signal.addEventListener('abort', abort);
      const { rejectedErrors: refusals = [] } = await createTransport({ ...serverAt(url), socket })
        .sendMail({
          from,
          to,
          subject: `atrwatch: ${subject}`,
          text: `${[...blocks, ...remarks].join('\n\n')}\n`,
          // A copy sent twice is the same mail, which most mailboxes keep once.
          messageId: `<${message.id}@atrwatch>`,
          date: new Date(message.at),
          headers: { 'Auto-Submitted': 'auto-generated' },
        })
        .catch((error) => {
          signal.throwIfAborted();
          throw new Undelivered(`the mail server did not take it (${told(error)})`);
        })
        .finally(() => signal.removeEventListener('abort', abort));

      const why = refusals.map((refusal) => `${refusal.recipient} was refused (${told(refusal)})`).join('; ');
      if (refusals.some(({ responseCode = 0 }) => responseCode < 500)) throw new Undelivered(why);
      return why || undefined;
    },
  };
}
