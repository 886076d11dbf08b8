import { z } from 'zod';
import { UsageError } from '../../util/errors.js';
import { decodeUrlPart } from '../../util/text.js';

/** The message never holds the value, which may be the secret itself, pasted into the wrong place. */
export const envVariable = z
  .string()
  .regex(/^[A-Z_][A-Z\d_]*$/, 'must be the name of an environment variable, in capitals');

export function readSecret(route: string, variable: string, what: string, advice = 'set it'): string {
  const value = process.env[variable]?.trim();
  if (!value)
    throw new UsageError(`the alert ${route} needs ${what} in the environment variable ${variable}; ${advice}`);
  return value;
}

/** `source` says where the text came from. The text itself is never shown. */
export function parseUrl(route: string, text: string, source: string, schemes = ['https', 'http']): URL {
  const url = URL.parse(text);
  if (!url?.hostname || !schemes.includes(url.protocol.slice(0, -1)))
    throw new UsageError(
      `the alert ${route}: ${source} must be a URL that begins ${schemes.join(':// or ')}://, with any / # ? or @ of a password percent-encoded`,
    );
  return url;
}

export const readUrl = (route: string, variable: string, what: string, schemes?: string[]): URL =>
  parseUrl(route, readSecret(route, variable, what), variable, schemes);

export const loginOf = (url: URL) => ({ user: decodeUrlPart(url.username), pass: decodeUrlPart(url.password) });
