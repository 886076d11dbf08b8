import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { MiddlewareHandler } from 'hono';
import { basicAuth } from 'hono/basic-auth';
import { secureHeaders } from 'hono/secure-headers';
import { timingSafeEqual } from 'hono/utils/buffer';
import { isLoopback } from '../util/http.js';
import { quoted } from '../util/text.js';
import { httpError } from './api/route.js';
import { TOKEN_VARIABLE, type WebSettings } from './settings.js';

/** Refuses an unknown `Host` and other web pages. Hono's `csrf` would guard form posts alone, and not reads. */
export function sameOrigin({ host, publicUrl, allowHosts }: WebSettings): MiddlewareHandler {
  const proxy = publicUrl === undefined ? undefined : new URL(publicUrl);
  const isExposed = !isLoopback(host);
  const names = [host, proxy?.hostname, ...allowHosts, isExposed ? hostname() : undefined];
  // Another site can point its own name at this machine (DNS rebinding). It cannot do that with an address.
  const isAllowed = (name: string) =>
    isLoopback(name) ||
    names.some((allowed) => allowed?.toLowerCase() === name) ||
    (isExposed && isIP(name.replace(/^\[|\]$/g, '')) !== 0);

  return ({ req }, next) => {
    const target = URL.parse(`http://${req.header('host') ?? ''}`);
    if (!target || !isAllowed(target.hostname))
      throw httpError(403, `this server does not go by ${quoted(target?.hostname ?? '')}; add it with --allow-hosts`);

    const origin = req.header('origin');
    const isCrossOrigin =
      origin === undefined
        ? /^(cross|same)-site$/.test(req.header('sec-fetch-site') ?? '')
        : origin !== proxy?.origin && URL.parse(origin)?.host !== target.host;
    // A link in a mail or a chat may lead to a page. It may not lead into the API.
    const isLink = req.method === 'GET' && req.header('sec-fetch-dest') === 'document' && !req.path.startsWith('/api');
    if (isCrossOrigin && !isLink) throw httpError(403, 'other web pages may not use this server');
    return next();
  };
}

/** A program sends the token as a bearer token, and a browser as the password of any user. */
export function requireToken(token: string): MiddlewareHandler {
  const basic = basicAuth({
    verifyUser: (_, password) => timingSafeEqual(token, password),
    realm: 'atrwatch: any name, and the token as the password',
    invalidUserMessage: {
      error: `give the server's ${TOKEN_VARIABLE}: as a bearer token, or in a browser as the password`,
    },
  });
  return async (c, next) => {
    // Hono's `bearerAuth` refuses most punctuation, which a token may have.
    const [, bearer = ''] = /^bearer +(.*)$/i.exec(c.req.header('authorization') ?? '') ?? [];
    return c.req.path === '/healthz' || (await timingSafeEqual(token, bearer)) ? next() : basic(c, next);
  };
}

/** The page may load nothing from elsewhere, but for the tiles. */
export const securityHeaders = ({ tiles }: WebSettings): MiddlewareHandler =>
  secureHeaders({
    contentSecurityPolicy: {
      defaultSrc: ["'none'"],
      scriptSrc: ["'self'"],
      styleSrc: ["'self'"],
      connectSrc: ["'self'"],
      imgSrc: ["'self'", 'data:', ...(tiles?.url.replace('{s}', '*').match(/^https?:\/\/[^/]+/) ?? [])],
      baseUri: ["'none'"],
      formAction: ["'self'"],
      frameAncestors: ["'none'"],
    },
    xFrameOptions: 'DENY',
    // Tile servers refuse a request with no Referer.
    referrerPolicy: 'strict-origin-when-cross-origin',
    // These need TLS, which is a proxy's job.
    strictTransportSecurity: false,
    crossOriginOpenerPolicy: false,
    originAgentCluster: false,
  });
