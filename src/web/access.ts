import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { MiddlewareHandler } from 'hono';
import { isLoopback } from '../util/network.js';
import { quoted } from '../util/text.js';
import { Rebuff } from './api/route.js';
import { TOKEN_VARIABLE, type WebSettings } from './settings.js';

const digest = (text: string) => createHash('sha256').update(text).digest();

/** A program sends it as a bearer token. A browser asks for it, and sends it as the password of any user. */
function tokenIn(authorization: string): string {
  const [, scheme = '', value = ''] = /^(bearer|basic) +(.*)$/i.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  const login = Buffer.from(value, 'base64').toString();
  return login.slice(login.indexOf(':') + 1);
}

/** Keeps out other web pages, and where there is a token, whoever lacks it. */
export function access({ host, token, publicUrl, allowHosts }: WebSettings): MiddlewareHandler {
  const outside = publicUrl === undefined ? undefined : new URL(publicUrl);
  const isOpen = !isLoopback(host);
  const names = [host, outside?.hostname, ...allowHosts, isOpen ? hostname() : undefined];
  // Another site can point a name of its own at this machine. It cannot do that with an address.
  const isOurs = (name: string) =>
    isLoopback(name) ||
    names.some((own) => own?.toLowerCase() === name) ||
    (isOpen && isIP(name.replace(/^\[|\]$/g, '')) !== 0);
  const wanted = token === undefined ? undefined : digest(token);

  return async ({ req, header }, next) => {
    const asked = URL.parse(`http://${req.header('host') ?? ''}`);
    if (!asked || !isOurs(asked.hostname))
      throw new Rebuff(403, `this server does not go by ${quoted(asked?.hostname ?? '')}; add it with --allow-hosts`);

    const origin = req.header('origin');
    const isForeign =
      origin === undefined
        ? /^(cross|same)-site$/.test(req.header('sec-fetch-site') ?? '')
        : origin !== outside?.origin && URL.parse(origin)?.host !== asked.host;
    // A link in a mail or a chat may lead to a page. It may not lead into the API.
    const isLink = req.method === 'GET' && req.header('sec-fetch-dest') === 'document' && !req.path.startsWith('/api');
    if (isForeign && !isLink) throw new Rebuff(403, 'other web pages may not use this server');

    if (
      wanted &&
      req.path !== '/healthz' &&
      !timingSafeEqual(wanted, digest(tokenIn(req.header('authorization') ?? '')))
    ) {
      header('WWW-Authenticate', 'Basic realm="atrwatch: any name, and the token as the password", charset="UTF-8"');
      throw new Rebuff(401, `give the server's ${TOKEN_VARIABLE}: as a bearer token, or in a browser as the password`);
    }
    await next();
  };
}

/** What a browser may do with an answer. The only other place that it may ask for anything is the tile server. */
export function safetyHeaders({ tiles }: WebSettings): Record<string, string> {
  const tileServer = tiles ? ` ${/^https?:\/\/[^/]+/.exec(tiles.url)?.[0].replace('{s}', '*')}` : '';
  return {
    'Content-Security-Policy':
      `default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:${tileServer}; ` +
      "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    'Cross-Origin-Resource-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
    // Tile servers refuse a request with no Referer.
    'Referrer-Policy': 'strict-origin-when-cross-origin',
    'Cache-Control': 'no-store',
  };
}
