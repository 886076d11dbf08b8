import { setTimeout as sleep } from 'node:timers/promises';
import pRetry from 'p-retry';
import { type Located, type Place, placeOf } from '../domain/station.js';
import { DAY, dayStart, formatDate, type Minute, MS_PER_MINUTE, midnightOf } from '../domain/time.js';
import { Failure, messageOf, UsageError } from '../util/errors.js';
import { isObject } from '../util/guards.js';
import { fetchViaProxy } from '../util/http.js';
import { printable } from '../util/text.js';

const HOSTS = { archive: 'https://archive-api.open-meteo.com', forecast: 'https://api.open-meteo.com' } as const;
const VARIABLES = ['temperature_2m', 'precipitation', 'snowfall', 'snow_depth'];

/** The free service allows fewer than 600 calls a minute. */
const CALLS_A_MINUTE = 600;
/** As `calculateQueryWeight` in Open-Meteo's source: 14 days of 10 variables are a call, and no request is less. */
const callsFor = (days: number) => Math.max(1, (days / 14) * (VARIABLES.length / 10));
const TIMEOUT_MS = 2 * MS_PER_MINUTE;
const LONG_WAIT_MS = 5000;
const RETRIES = 3;

interface Request {
  readonly service: keyof typeof HOSTS;
  readonly query: Readonly<Record<string, string | number>>;
  readonly days: number;
}

export interface Connection {
  /** Stands for both hosts. */
  readonly server?: string | undefined;
  readonly signal: AbortSignal;
  note(message: string): void;
  /** In milliseconds. Tests replace it. */
  readonly clock?: { now(): number; wait(ms: number): Promise<unknown> };
}

const reasonIn = (body: string) => printable(/"reason"\s*:\s*"((?:[^"\\]|\\.){0,300})/.exec(body)?.[1] ?? '');

/**
 * The number of complete days in a response: those that end with a temperature, and all before them. The archive writes
 * null for the hours that it does not have yet. Undefined for a response of another shape.
 */
export function daysReached(response: unknown): number | undefined {
  const degrees = isObject(response) && isObject(response.hourly) && response.hourly.temperature_2m;
  return Array.isArray(degrees) ? Math.floor((degrees.findLastIndex((value) => value !== null) + 1) / 24) : undefined;
}

class RequestError extends Error {
  constructor(
    message: string,
    readonly isTransient: boolean,
    readonly delayMs?: number,
  ) {
    super(message);
  }
}

/** A client that keeps within Open-Meteo's rate limit. */
export class OpenMeteo {
  private recent: { at: number; calls: number }[] = [];
  private readonly clock;

  constructor(private readonly connection: Connection) {
    const { clock, signal } = connection;
    this.clock = clock ?? { now: () => performance.now(), wait: (ms) => sleep(ms, undefined, { signal }) };
  }

  private async throttle(calls: number): Promise<void> {
    for (;;) {
      this.recent = this.recent.filter(({ at }) => this.clock.now() - at < MS_PER_MINUTE);
      if (this.recent.reduce((total, entry) => total + entry.calls, calls) < CALLS_A_MINUTE) break;
      const ms = this.recent[0]!.at + MS_PER_MINUTE - this.clock.now() + 1;
      if (ms > LONG_WAIT_MS)
        this.connection.note(`waiting ${Math.round(ms / 1000)} s, to keep within Open-Meteo's limit by the minute`);
      await this.clock.wait(ms);
    }
    this.recent.push({ at: this.clock.now(), calls });
  }

  private async request(url: URL): Promise<string> {
    const { signal } = this.connection;
    let response: Awaited<ReturnType<typeof fetchViaProxy>>;
    let body: string;
    try {
      response = await fetchViaProxy(url, { signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]) });
      body = await response.text();
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof UsageError) throw error;
      const cause = (error instanceof Error && error.cause) || error;
      throw new RequestError(`${url.host} cannot be reached (${messageOf(cause)})`, true);
    }
    // The service sends its status first, so one that fails under load while it writes the rest still says 200.
    const isCutOff = response.ok && (body === '' || body.includes('Unexpected error while streaming data'));
    const status = isCutOff ? 503 : response.status;
    if (status === 200) return body;
    const reason = reasonIn(body);
    const retryAfter = Number(response.headers.get('retry-after') ?? Number.NaN);
    throw new RequestError(
      `${url.host} answered ${status}${reason && `: ${reason.replace(/\.$/, '')}`}`,
      status >= 500 || (status === 429 && !/hourly|daily|monthly/i.test(reason)),
      retryAfter >= 0 ? Math.min(retryAfter * 1000, 5 * MS_PER_MINUTE) : status === 429 ? MS_PER_MINUTE : undefined,
    );
  }

  /** Gives the response's JSON. Transient errors are retried. */
  async get({ service, query, days }: Request): Promise<unknown> {
    const { server, note } = this.connection;
    const url = new URL(`${(server ?? HOSTS[service]).replace(/\/+$/, '')}/v1/${service}`);
    // A named zone would get today's offset all the year round, so UTC is asked for.
    for (const [name, value] of Object.entries({ ...query, hourly: VARIABLES.join(), timezone: 'GMT' }))
      url.searchParams.set(name, String(value));
    const attempt = () => this.throttle(callsFor(days)).then(() => this.request(url));
    const body = await pRetry(attempt, {
      retries: RETRIES,
      // The server may set the delay, so it is waited out below.
      minTimeout: 0,
      onFailedAttempt: async ({ error, retriesLeft, retriesConsumed }) => {
        if (!(error instanceof RequestError)) throw error;
        if (!error.isTransient || retriesLeft === 0)
          throw new Failure(`${error.message}. What was fetched is kept, and the same command goes on from there`);
        const ms = error.delayMs ?? 500 * 2 ** retriesConsumed;
        note(`${error.message}; trying again in ${ms / 1000} s`);
        await this.clock.wait(ms);
      },
    });
    try {
      return JSON.parse(body);
    } catch {
      throw new Failure(`${url.host} did not answer with JSON; check --server, or the proxy in between`);
    }
  }
}

/** The archive begins in 1940 and runs five days late. The forecast reaches 16 days ahead. */
const ARCHIVE_START = midnightOf(1940, 1, 1);
const ARCHIVE_DELAY = 6 * DAY;
const FORECAST_DAYS = 16;
const DAYS_A_REQUEST = 366;

/** The stations within a tenth of a degree, about the grid of the archive, share one place. */
export interface Area extends Place {
  /** The first count of any of them. */
  readonly first: Minute;
}

export function areasOf(stations: readonly (Located & { readonly first: Minute })[], fallback?: Place): Area[] {
  const areas = new Map<string, Area>();
  for (const station of stations) {
    const place = placeOf(station) ?? fallback;
    if (!place) continue;
    const [lon, lat] = [Math.round(place.lon * 10) / 10, Math.round(place.lat * 10) / 10];
    const key = `${lat},${lon}`;
    areas.set(key, { lon, lat, first: Math.min(station.first, areas.get(key)?.first ?? station.first) });
  }
  return [...areas.values()];
}

/** A request, and the UTC days of history that it brings. */
interface Step extends Request {
  readonly history?: readonly [from: Minute, until: Minute];
}

/**
 * What an area still lacks, and the forecast. Each step adjoins what is `stored`, so that a fetch that stops anywhere
 * leaves no hole.
 */
export function stepsFor(area: Area, stored: { from: Minute; until: Minute } | undefined, now: Minute): Step[] {
  const place = { latitude: area.lat, longitude: area.lon };
  // A local day may begin on the UTC day before.
  const [from, until] = [Math.max(ARCHIVE_START, dayStart(area.first) - DAY), dayStart(now) - ARCHIVE_DELAY];
  const archive = (since: Minute, before: Minute): Step => ({
    service: 'archive',
    days: (before - since) / DAY,
    history: [since, before],
    query: { ...place, start_date: formatDate(since), end_date: formatDate(before - DAY) },
  });
  const [steps, length]: [Step[], number] = [[], DAYS_A_REQUEST * DAY];
  for (let end = stored?.from ?? from; end > from; end -= length)
    steps.push(archive(Math.max(from, end - length), end));
  for (let start = stored?.until ?? from; start < until; start += length)
    steps.push(archive(start, Math.min(until, start + length)));
  const past = ARCHIVE_DELAY / DAY;
  const query = { ...place, past_days: past, forecast_days: FORECAST_DAYS };
  return [...steps, { service: 'forecast', days: past + FORECAST_DAYS, query }];
}
