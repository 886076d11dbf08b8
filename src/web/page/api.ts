import { useEffect, useRef, useState } from 'preact/hooks';
import type { z } from 'zod';
import { messageOf } from '../../util/errors.js';
import type * as own from '../api/dashboard/shapes.js';
import type * as predicting from '../api/prediction-shapes.js';
import type * as shapes from '../api/shapes.js';
import { useCell } from './cell.js';
import { version } from './live.js';
import { type Query, withQuery } from './router.js';

export type Overview = z.output<typeof own.OVERVIEW>;
export type MapStation = Overview['stations'][number];
export type State = MapStation[5];
export type Station = z.output<typeof own.STATION>;
export type ReportRow = z.output<typeof shapes.REPORT_ROW>;
export type Series = z.output<typeof own.SERIES>;
export type Forecast = z.output<typeof shapes.FORECAST>;
export type AnomalyRow = z.output<typeof shapes.ANOMALY_ROW>;
export type IncidentRow = z.output<typeof shapes.INCIDENT_ROW>;
export type Incident = z.output<typeof own.INCIDENT>;
export type FileRow = z.output<typeof shapes.FILE_ROW>;
export type RejectRow = z.output<typeof shapes.REJECT_ROW>;
export type Inspection = z.output<typeof shapes.INSPECTION>;
export type Upload = z.output<typeof shapes.UPLOAD>;
export type ModelRow = z.output<typeof predicting.MODEL_ROW>;
export type PredictionRow = z.output<typeof predicting.PREDICTION_ROW>;
export type StoredPrediction = z.output<typeof predicting.STORED_PREDICTION>;
export type Scored = z.output<typeof predicting.SCORED>;

export const NO_ANSWER = 'the server does not answer. Check that atrwatch is still running';

/** With the origin, as a page that was opened with a password in its URL may not fetch a bare path. */
export const apiUrl = (path: string, query?: Query): string => `${location.origin}/api${withQuery(path, query)}`;

async function ask<T>(url: string, init?: RequestInit): Promise<{ data: T; total: number }> {
  const response = await fetch(url, init).catch(() => Promise.reject(new Error(NO_ANSWER)));
  const data = await response.json().catch(() => undefined);
  if (!response.ok || data === undefined) throw new Error(data?.error ?? `the server answered ${response.status}`);
  return { data, total: Number(response.headers.get('x-total-count')) };
}

export const post = (path: string, body: object = {}): Promise<unknown> =>
  ask(apiUrl(path), { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });

export interface Loaded<T> {
  /** The last answer stays while the next is on its way. */
  readonly data?: T | undefined;
  readonly total: number;
  readonly error?: string;
  /** The data is that of an earlier URL. */
  readonly isStale: boolean;
}

/** Asks again whenever the state changes; or for a costly route, only when `when` does. One request at a time, and none for a null path. */
export function useApi<T>(path: string | null, query?: Query, when?: string): Loaded<T> {
  const url = path === null ? undefined : apiUrl(path, query);
  const turn = useCell(version);
  const [loaded, setLoaded] = useState<Omit<Loaded<T>, 'isStale'> & { url: string }>({ url: '', total: 0 });
  const work = useRef<{ isBusy: boolean; next?: string | undefined }>({ isBusy: false }).current;
  const trigger = when === undefined || loaded.error ? turn : when;
  useEffect(() => {
    work.next = url;
    if (work.isBusy) return;
    work.isBusy = true;
    void (async () => {
      while (work.next !== undefined) {
        const asked = work.next;
        work.next = undefined;
        await ask<T>(asked).then(
          (answer) => setLoaded({ ...answer, url: asked }),
          (error) =>
            setLoaded((last) => ({
              ...(last.url === asked ? last : { total: 0 }),
              url: asked,
              error: messageOf(error),
            })),
        );
      }
      work.isBusy = false;
    })();
  }, [url, trigger]);
  return { ...loaded, isStale: loaded.url !== url };
}
