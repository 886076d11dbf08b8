import { UsageError } from '../../util/errors.js';
import { percentDecoded } from '../../util/text.js';
import type { Route } from './routes.js';

export function secretOf(
  { name }: Route,
  variable: string,
  env: NodeJS.ProcessEnv,
  what: string,
  advice = 'set it',
): string {
  const value = env[variable]?.trim();
  if (!value)
    throw new UsageError(`the alert ${name} needs ${what} in the environment variable ${variable}; ${advice}`);
  return value;
}

const KEY_PREFIX = 'whsec_';

/** Standard Webhooks writes a key as `whsec_` and base64. Any other text is itself the key. */
export function signingKeyOf(route: Route, variable: string, env: NodeJS.ProcessEnv): Buffer {
  const advice = `make one, and give the receiver the same: export ${variable}=${KEY_PREFIX}$(openssl rand -base64 32)`;
  const secret = secretOf(route, variable, env, 'a signing secret', advice);
  if (!secret.startsWith(KEY_PREFIX)) return Buffer.from(secret);
  const encoded = secret.slice(KEY_PREFIX.length);
  // Node would skip what is not base64, and sign with what is left, even nothing.
  if (!/^[\w+/-]{2,}={0,2}$/.test(encoded))
    throw new UsageError(`the alert ${route.name}: what follows ${KEY_PREFIX} in ${variable} is not base64; ${advice}`);
  return Buffer.from(encoded, 'base64');
}

/** `source` says where the text came from. The text itself is never shown. */
export function urlOf({ name }: Route, text: string, source: string, schemes: readonly string[]): URL {
  const url = URL.parse(text);
  if (!url?.hostname || !schemes.includes(url.protocol.slice(0, -1)))
    throw new UsageError(
      `the alert ${name}: ${source} must be a URL that begins ${schemes.join(':// or ')}://, with any / # ? or @ of a password percent-encoded`,
    );
  return url;
}

export const loginOf = (url: URL) => ({ user: percentDecoded(url.username), pass: percentDecoded(url.password) });

/** A server may echo what it was sent. */
export function withoutLogin(text: string, url: URL): string {
  const { user, pass: password } = loginOf(url);
  if (password === '') return text;
  const encoded = [password, `\0${user}\0${password}`].map((login) => Buffer.from(login).toString('base64'));
  return [...encoded, url.password, password].reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
}
