import { createHmac } from 'node:crypto';
import type { StoredIncident } from '../../../store/incidents.js';
import type { Channel } from '../channel.js';
import { linkTo, wordingOf } from '../wording.js';
import { post } from './post.js';

/** JSON for a program, signed as the Standard Webhooks specification has it. */
export function webhook(
  url: URL,
  key: Buffer,
  dashboard: string | undefined,
  rowOf: (incident: StoredIncident) => object,
): Channel {
  return {
    most: 500,
    send(message, signal) {
      const { id, type, at, open, events } = message;
      const body = JSON.stringify({
        id,
        type,
        timestamp: new Date(at).toISOString(),
        text: wordingOf(message, dashboard, 1).subject,
        open,
        events: events.map(({ id, change, incident }) => ({
          id,
          event: change,
          incident: rowOf(incident),
          url: linkTo(dashboard, incident.id) ?? null,
        })),
      });
      const now = String(Math.floor(Date.now() / 1000));
      const signature = createHmac('sha256', key).update(`${id}.${now}.${body}`).digest('base64');
      const headers = { 'webhook-id': id, 'webhook-timestamp': now, 'webhook-signature': `v1,${signature}` };
      return post(url, body, { ...headers, 'idempotency-key': id }, signal);
    },
  };
}
