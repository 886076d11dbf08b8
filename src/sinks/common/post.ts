import { STATUS_CODES } from 'node:http';
import type { Response } from 'undici';
import { DeliveryError } from '../../pipeline/sink.js';
import { codeOf, UsageError } from '../../util/errors.js';
import { fetchViaProxy } from '../../util/http.js';
import { TIMEOUT_MS } from './alert-sink.js';
import { loginOf } from './secrets.js';

/** A receiver with a wrong clock must not silence alerts for good. */
const MAX_RETRY_AFTER_MS = 6 * 60 * 60 * 1000;

/** `Retry-After` is a number of seconds or a date. */
function retryAfterMs(header: string | null): number {
  const ms = /^\d+(\.\d+)?$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return ms > 0 ? Math.min(Math.ceil(ms), MAX_RETRY_AFTER_MS) : 0;
}

/** Slack says why in the body, by a word such as `channel_is_archived`. Any other answer may echo a secret. */
async function errorCodeIn({ ok, body }: Response, url: URL): Promise<string> {
  const reader = body?.getReader();
  const first = ok ? undefined : await reader?.read().catch(() => undefined);
  await reader?.cancel().catch(() => {});
  const word = Buffer.from(first?.value ?? []).toString();
  return /^[a-z]{2,15}(_[a-z]{2,15}){1,5}$/.test(word) && !url.href.includes(word) ? `(${word})` : '';
}

/** Posts JSON. No failure names the URL, which may be a secret. */
export async function post(url: URL, body: string, headers: Record<string, string>, signal: AbortSignal) {
  const { user, pass } = loginOf(url);
  const login = user && Buffer.from(`${user}:${pass}`).toString('base64');
  const attempt = new AbortController();
  const abort = () => attempt.abort();
  const timer = setTimeout(abort, TIMEOUT_MS);
  signal.addEventListener('abort', abort);
  let response: Response;
  let errorCode: string;
  try {
    response = await fetchViaProxy(url.origin + url.pathname + url.search, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'user-agent': 'atrwatch',
        ...(login && { authorization: `Basic ${login}` }),
        ...headers,
      },
      body,
      // A redirect would turn the POST into a GET, whose success would lose the alert.
      redirect: 'manual',
      signal: attempt.signal,
    });
    errorCode = await errorCodeIn(response, url);
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof UsageError) throw new DeliveryError(error.message);
    throw new DeliveryError(
      attempt.signal.aborted
        ? `the receiver did not answer within ${TIMEOUT_MS / 1000} s`
        : `the receiver cannot be reached (${codeOf(error instanceof Error && error.cause) || 'no connection'})`,
    );
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
  if (!response.ok)
    throw new DeliveryError(
      ['the receiver answered', response.status, STATUS_CODES[response.status], errorCode].filter(Boolean).join(' '),
      retryAfterMs(response.headers.get('retry-after')),
    );
  return undefined;
}
