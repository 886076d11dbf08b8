import { readFileSync } from 'node:fs';
import {
  AuthorizationError,
  jwtAuthenticator,
  type NatsConnection,
  type NodeConnectionOptions,
  nkeyAuthenticator,
  nkeys,
} from '@nats-io/transport-node';
import { Failure, messageOf, UsageError } from '../../util/errors.js';
import { percentDecoded } from '../../util/text.js';
import { connect } from './transport.js';

/** How to reach the servers. The names are those of the `nats` command's flags. */
export interface Access {
  readonly server: readonly string[];
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly creds?: string | undefined;
  readonly nkey?: string | undefined;
  readonly tlsca?: string | undefined;
  readonly tlscert?: string | undefined;
  readonly tlskey?: string | undefined;
}

/** No server answered, which may pass. */
export class Unreachable extends Failure {}

const DEFAULT_PORT = '4222';

function urlOf(server: string): URL {
  const url = URL.parse(server.includes('://') ? server : `nats://${server}`);
  // The text is not repeated, since it may hold a password.
  if (!url?.hostname || !['nats:', 'tls:'].includes(url.protocol))
    throw new UsageError(
      '--server must be an address such as nats://host:4222 or tls://host:4222, or several with commas',
    );
  return url;
}

function fileFor(flag: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UsageError(`--${flag}: ${path} cannot be read (${messageOf(error)})`);
  }
}

function seedIn(flag: string, path: string): Uint8Array {
  const text = fileFor(flag, path).toString();
  try {
    return nkeys.fromSeed(Buffer.from(/\bSU[A-Z2-7]{56}\b/.exec(text)?.[0] ?? '')).getSeed();
  } catch {
    throw new UsageError(
      `--${flag}: ${path} holds no user's seed, which is a line of 58 characters that begins with SU`,
    );
  }
}

/** The library's own reading of a credentials file fails on the line ends of Windows. */
function jwtIn(path: string): string {
  const [jwt] = /\beyJ[\w-]+\.[\w-]+\.[\w-]+/.exec(fileFor('creds', path).toString()) ?? [];
  if (!jwt) throw new UsageError(`--creds: ${path} holds no user's JWT. For a file with a seed alone, give --nkey`);
  return jwt;
}

/** A user with no password is a token. */
function identity({ user, password, creds, nkey }: Access, urls: readonly URL[]): NodeConnectionOptions {
  if (creds !== undefined) return { authenticator: jwtAuthenticator(jwtIn(creds), seedIn('creds', creds)) };
  if (nkey !== undefined) return { authenticator: nkeyAuthenticator(seedIn('nkey', nkey)) };
  const inUrl = urls.find(({ username }) => username !== '');
  const name = user ?? percentDecoded(inUrl?.username ?? '');
  const pass = password ?? percentDecoded(inUrl?.password ?? '');
  return name === '' ? {} : pass === '' ? { token: name } : { user: name, pass };
}

function encryption({ tlsca, tlscert, tlskey }: Access, urls: readonly URL[]): NodeConnectionOptions {
  if ((tlscert === undefined) !== (tlskey === undefined)) throw new UsageError('give --tlscert and --tlskey together');
  const tls = {
    ...(tlsca && { ca: fileFor('tlsca', tlsca).toString() }),
    ...(tlscert && { cert: fileFor('tlscert', tlscert).toString() }),
    ...(tlskey && { key: fileFor('tlskey', tlskey).toString() }),
  };
  return Object.keys(tls).length > 0 || urls.some(({ protocol }) => protocol === 'tls:') ? { tls } : {};
}

function failureOf(error: unknown, servers: readonly string[]): Failure {
  const cause = messageOf(error);
  const saying = (advice: string) => `cannot connect to NATS at ${servers.join(', ')}; ${advice} (${cause})`;
  if (error instanceof AuthorizationError) return new Failure(saying('check --user and --password, --creds or --nkey'));
  if (/tls|ssl|certificate/i.test(cause))
    return new Failure(saying('check --tlsca, --tlscert and --tlskey, and that the server has TLS'));
  return new Unreachable(saying('check --server, and that nats-server -js runs there'));
}

/** A connection that, once made, never gives up. */
export async function connectTo(access: Access, name: string): Promise<NatsConnection> {
  const urls = access.server.map(urlOf);
  // With no servers the library would choose one of its own.
  if (urls.length === 0) throw new UsageError('--server must name at least one server');
  const servers = urls.map(({ hostname, port }) => `${hostname}:${port || DEFAULT_PORT}`);
  const options = { ...identity(access, urls), ...encryption(access, urls) };
  try {
    // A machine that dies closes no socket, so only missed pings show it.
    const patience = { timeout: 5000, pingInterval: 2000, maxPingOut: 3 };
    return await connect({ ...options, ...patience, servers, name, maxReconnectAttempts: -1, reconnectTimeWait: 500 });
  } catch (error) {
    throw failureOf(error, servers);
  }
}
