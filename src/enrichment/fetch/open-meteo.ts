import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, messageOf, UsageError } from '../../util/errors.js';
import { isObject } from '../../util/guards.js';
import { fetchViaProxy } from '../../util/http.js';
import { printable } from '../../util/text.js';

export const HOSTS = { archive: 'https://archive-api.open-meteo.com', forecast: 'https://api.open-meteo.com' } as const;
const VARIABLES = ['temperature_2m', 'precipitation', 'snowfall', 'snow_depth'];

/** The free service allows fewer than 600 calls a minute. */
const CALLS_A_MINUTE = 600;
/** As `calculateQueryWeight` in Open-Meteo's source: 14 days of 10 variables are a call, and no request is less. */
const callsFor = (days: number) => Math.max(1, (days / 14) * (VARIABLES.length / 10));
const MINUTE_MS = 60_000;
const TIMEOUT_MS = 2 * MINUTE_MS;
const LONG_WAIT_MS = 5000;
const TRIES = 4;

export interface Request {
  readonly service: keyof typeof HOSTS;
  readonly query: Readonly<Record<string, string | number>>;
  readonly days: number;
}

export interface Connection {
  /** Stands for both hosts. */
  readonly server: string | undefined;
  readonly signal: AbortSignal;
  note(message: string): void;
  /** Milliseconds, and a wait of so many. Tests give their own. */
  readonly clock?: { now(): number; wait(ms: number): Promise<unknown> };
}

const reasonIn = (body: string) => printable(/"reason"\s*:\s*"((?:[^"\\]|\\.){0,300})/.exec(body)?.[1] ?? '');

/**
 * How many of an answer's days it has reached: those that end with a temperature, and all before them. The archive writes
 * null for the hours that it does not have yet. Undefined for an answer of another shape.
 */
export function daysReached(answer: unknown): number | undefined {
  const degrees = isObject(answer) && isObject(answer.hourly) && answer.hourly.temperature_2m;
  return Array.isArray(degrees) ? Math.floor((degrees.findLastIndex((own) => own !== null) + 1) / 24) : undefined;
}

/** Asks Open-Meteo one thing at a time, within its limits. */
export class OpenMeteo {
  private spent: { at: number; calls: number }[] = [];
  private readonly clock: NonNullable<Connection['clock']>;

  constructor(private readonly connection: Connection) {
    const { clock, signal } = connection;
    this.clock = clock ?? { now: () => performance.now(), wait: (ms) => sleep(ms, undefined, { signal }) };
  }

  private async pace(calls: number): Promise<void> {
    for (;;) {
      this.spent = this.spent.filter(({ at }) => this.clock.now() - at < MINUTE_MS);
      if (this.spent.reduce((total, own) => total + own.calls, calls) < CALLS_A_MINUTE) break;
      const ms = this.spent[0]!.at + MINUTE_MS - this.clock.now() + 1;
      if (ms > LONG_WAIT_MS)
        this.connection.note(`waiting ${Math.round(ms / 1000)} s, to keep within Open-Meteo's limit by the minute`);
      await this.clock.wait(ms);
    }
    this.spent.push({ at: this.clock.now(), calls });
  }

  private async answer(url: URL) {
    const { signal } = this.connection;
    try {
      const response = await fetchViaProxy(url, { signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]) });
      const body = await response.text();
      // The service sends its status first, so one that fails under load while it writes the rest still says 200.
      const isCutOff = response.ok && (body === '' || body.includes('Unexpected error while streaming data'));
      return {
        status: isCutOff ? 503 : response.status,
        body,
        retryAfter: Number(response.headers.get('retry-after') ?? Number.NaN),
      };
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof UsageError) throw error;
      return { status: 0, body: messageOf((error instanceof Error && error.cause) || error), retryAfter: Number.NaN };
    }
  }

  /** The JSON of an answer. A fault that may pass, and the limit by the minute, are waited out. */
  async get({ service, query, days }: Request): Promise<unknown> {
    const { server, note } = this.connection;
    const url = new URL(`${(server ?? HOSTS[service]).replace(/\/+$/, '')}/v1/${service}`);
    // A named zone would get today's offset all the year round, so UTC is asked for.
    for (const [name, value] of Object.entries({ ...query, hourly: VARIABLES.join(), timezone: 'GMT' }))
      url.searchParams.set(name, String(value));
    for (let tries = 1; ; tries++) {
      await this.pace(callsFor(days));
      const { status, body, retryAfter } = await this.answer(url);
      if (status === 200)
        try {
          return JSON.parse(body);
        } catch {
          throw new Failure(`${url.host} did not answer with JSON; check --server, or the proxy in between`);
        }
      const reason = reasonIn(body);
      const fault =
        status === 0
          ? `${url.host} cannot be reached (${body})`
          : `${url.host} answered ${status}${reason && `: ${reason.replace(/\.$/, '')}`}`;
      const mayPass = status === 0 || status >= 500 || (status === 429 && !/hourly|daily|monthly/i.test(reason));
      if (!mayPass || tries === TRIES)
        throw new Failure(`${fault}. What was fetched is kept, and the same command goes on from there`);
      const ms =
        retryAfter >= 0
          ? Math.min(retryAfter * 1000, 5 * MINUTE_MS)
          : status === 429
            ? MINUTE_MS
            : 500 * 2 ** (tries - 1);
      note(`${fault}; trying again in ${ms / 1000} s`);
      await this.clock.wait(ms);
    }
  }
}
