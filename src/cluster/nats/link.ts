import { setTimeout } from 'node:timers/promises';
import { JetStreamApiCodes, JetStreamApiError, type JetStreamManager, jetstreamManager } from '@nats-io/jetstream';
import { errors, type NatsConnection, type ServerInfo } from '@nats-io/transport-node';
import type { Logger } from '../../pipeline/session.js';
import { Failure, messageOf } from '../../util/errors.js';
import { type Access, connectTo, Unreachable } from './connect.js';
import { type Channel, type Names, namesOf } from './names.js';

const REQUEST_MS = 4000;
const RETRY_MS = 250;
const REDIAL_MS = 1000;
/** The servers choose a new leader in less, so a shorter wait is not worth a word. */
const QUIET_MS = 10_000;
const REMIND_MS = 60_000;
/** Room for a message's headers. */
const HEADER_BYTES = 1024;

export interface LinkOptions {
  readonly access: Access;
  readonly cluster: string;
  readonly role: string;
  readonly logger: Logger;
  readonly signal: AbortSignal;
  /** How long NATS may fail before that is given up on. Without it, for ever, and at the start too. */
  readonly patienceMs?: number | undefined;
}

const hasCode = (error: unknown, code: number) => error instanceof JetStreamApiError && error.code === code;

/** What to do about an error that asking again would only bring again. Undefined for one that may pass. */
function remedyFor(error: unknown): string | undefined {
  const chain = [error, error instanceof Error ? error.cause : undefined];
  if (chain.some((own) => hasCode(own, JetStreamApiCodes.JetStreamNotEnabledForAccount)))
    return "give this user's account JetStream";
  if (error instanceof errors.InvalidArgumentError) return 'give all the servers the same max_payload';
  // The server calls a request that can never succeed a bad one.
  const isBad = error instanceof JetStreamApiError && error.status === 400 && !/peers|resources/.test(error.message);
  const isForbidden = chain.some((own) => own instanceof errors.PermissionViolationError);
  return isBad || isForbidden ? "check this user's rights and limits" : undefined;
}

/** A command that runs until it is stopped may be started before the servers are. */
async function reach({ access, role, logger, signal, patienceMs }: LinkOptions): Promise<NatsConnection> {
  for (let hasTold = false; ; hasTold = true) {
    try {
      return await connectTo(access, `atrwatch ${role}`);
    } catch (error) {
      if (!(error instanceof Unreachable) || patienceMs !== undefined) throw error;
      if (!hasTold) logger.note(`${error.message}. This keeps trying`);
    }
    await setTimeout(REDIAL_MS, undefined, { signal });
  }
}

/** A connection to one cluster, which outlasts the death of a server. */
export class Link {
  readonly names: Names;
  /** The most that a message may hold. */
  readonly mostBytes: number;
  readonly isLoneServer: boolean;
  private isConnected = true;
  /** Undefined while all is well. */
  private warnedAt: number | undefined;

  private constructor(
    readonly connection: NatsConnection,
    readonly manager: JetStreamManager,
    readonly options: LinkOptions,
    // Kept from the start, since the connection forgets it while it reconnects.
    server: ServerInfo,
  ) {
    this.names = namesOf(options.cluster);
    this.mostBytes = server.max_payload - HEADER_BYTES;
    this.isLoneServer = server.cluster === undefined;
    void this.tellOutages();
  }

  static async open(options: LinkOptions): Promise<Link> {
    const connection = await reach(options);
    const server = connection.info;
    if (!server?.jetstream) {
      await connection.close();
      throw new Failure(`the NATS server at ${connection.getServer()} has no JetStream; start it with -js`);
    }
    const manager = await jetstreamManager(connection, { timeout: REQUEST_MS, checkAPI: false });
    return new Link(connection, manager, options, server);
  }

  /** Asks until NATS answers. It must do no harm for `ask` to take effect twice. */
  async persist<T>(signal: AbortSignal, ask: () => Promise<T>): Promise<T> {
    const { patienceMs = Number.POSITIVE_INFINITY, logger } = this.options;
    let isOverdue = false;
    for (const began = performance.now(); ; await setTimeout(RETRY_MS, undefined, { signal }))
      try {
        signal.throwIfAborted();
        const answer = await ask();
        if (isOverdue && this.warnedAt !== undefined) {
          this.warnedAt = undefined;
          logger.note('JetStream serves again');
        }
        return answer;
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof Failure) throw error;
        if (this.connection.isClosed())
          throw new Failure(`NATS closed the connection (${messageOf((await this.connection.closed()) ?? error)})`);
        const [now, remedy] = [performance.now(), remedyFor(error)];
        if (remedy) throw new Failure(`NATS refused a request; ${remedy} (${messageOf(error)})`);
        if (now - began > patienceMs) throw new Failure(this.troubleWith(error));
        isOverdue = now - began >= QUIET_MS;
        if (!isOverdue || !this.isConnected || now - (this.warnedAt ?? Number.NEGATIVE_INFINITY) < REMIND_MS) continue;
        this.warnedAt = now;
        logger.note(`${this.troubleWith(error)}. This keeps trying`);
      }
  }

  /** Returns once the stream has it. The id keeps a retry from being stored twice. */
  async send(signal: AbortSignal, { subject }: Channel, id: string, body: string | Uint8Array): Promise<void> {
    await this.persist(signal, () => this.manager.jetstream().publish(subject, body, { msgID: id }));
  }

  /** The sequences of a stream's first and last message. In an empty one, the first is past the last. */
  async span(signal: AbortSignal, { stream }: Channel): Promise<{ first: number; last: number }> {
    const { state } = await this.persist(signal, async () => {
      const info = await this.manager.streams.info(stream);
      // While there is no leader any replica answers, and it may be behind.
      if (info.cluster?.name && !info.cluster.leader) throw new Error(`${stream} has no leader`);
      return info;
    });
    return { first: state.messages === 0 ? state.last_seq + 1 : state.first_seq, last: state.last_seq };
  }

  /** Drops a stream's messages up to and including one. */
  async trim(signal: AbortSignal, { stream }: Channel, upTo: number): Promise<void> {
    // To the server, a purge up to the first sequence means all of them.
    if (upTo > 0) await this.persist(signal, () => this.manager.streams.purge(stream, { seq: upTo + 1 }));
  }

  private troubleWith(error: unknown): string {
    if (!this.isConnected) return 'no NATS server answers; check that they run';
    if (hasCode(error, JetStreamApiCodes.StreamNotFound))
      return `the servers no longer have the cluster ${this.options.cluster}; start them on the storage that they had`;
    return `JetStream does not serve; check that most of the servers run and have room (${messageOf(error)})`;
  }

  private async tellOutages(): Promise<void> {
    const { logger } = this.options;
    for await (const status of this.connection.status()) {
      if (status.type === 'disconnect' && this.isConnected) {
        this.isConnected = false;
        logger.note(`lost the NATS server at ${status.server}. This keeps trying`);
      } else if (status.type === 'reconnect') {
        this.isConnected = true;
        logger.note(`reached NATS again, at ${status.server}`);
      }
    }
  }
}
