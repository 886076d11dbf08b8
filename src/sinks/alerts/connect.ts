import type { StoredIncident } from '../../store/incidents.js';
import { UsageError } from '../../util/errors.js';
import type { Channel } from './channel.js';
import { slack } from './channels/slack.js';
import { webhook } from './channels/webhook.js';
import type { Route } from './routes.js';
import { secretOf, signingKeyOf, urlOf } from './secrets.js';

interface Surroundings {
  readonly env: NodeJS.ProcessEnv;
  /** The dashboard's URL, for links. */
  readonly dashboard: string | undefined;
  /** An incident as programs are shown it. */
  rowOf(incident: StoredIncident): object;
}

const HTTP = ['https', 'http'];

/** A route's channel. It fails at once if a secret is missing, and sends nothing yet. */
export async function connect(route: Route, { env, dashboard, rowOf }: Surroundings): Promise<Channel> {
  const urlFromEnv = (schemes: readonly string[], what: string) =>
    urlOf(route, secretOf(route, route.urlEnv, env, what), route.urlEnv, schemes);
  switch (route.type) {
    case 'slack':
      return slack(urlFromEnv(HTTP, "its incoming webhook's URL"), dashboard);
    case 'email': {
      const url = urlFromEnv(['smtp', 'smtps'], "the mail server's URL");
      if (!['', '?requireTLS=true'].includes(url.search))
        throw new UsageError(`the alert ${route.name}: ${route.urlEnv} takes nothing after a ? but requireTLS=true`);
      return (await import('./channels/email.js')).email(url, route.from, route.to, dashboard);
    }
    case 'webhook': {
      const url =
        route.url === undefined ? urlFromEnv(HTTP, 'a "url", or else one') : urlOf(route, route.url, 'url', HTTP);
      if (route.url !== undefined && url.password !== '')
        throw new UsageError(`the alert ${route.name}: a URL with a password belongs in ${route.urlEnv}, not in url`);
      return webhook(url, signingKeyOf(route, route.secretEnv, env), dashboard, rowOf);
    }
  }
}
