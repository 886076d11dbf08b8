import type { Dispatcher, RequestInit, Response } from 'undici';
import { UsageError } from './errors.js';

let dispatcher: Dispatcher | undefined;

/** `fetch`, through the proxy that `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` choose. Node's own does not read them. */
export async function fetchViaProxy(url: string | URL, init: RequestInit): Promise<Response> {
  const { EnvHttpProxyAgent, fetch } = await import('undici');
  try {
    // Many proxies allow a tunnel to port 443 alone, so plain HTTP is forwarded.
    dispatcher ??= new EnvHttpProxyAgent({ proxyTunnel: false });
  } catch {
    // The value is not shown, since it may hold a password.
    throw new UsageError('HTTPS_PROXY and HTTP_PROXY must each be a URL, such as http://proxy.example.org:3128');
  }
  return fetch(url, { ...init, dispatcher });
}

/** Whether a name or an address is this machine's own, which no other can reach. */
export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
