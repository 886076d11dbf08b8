import { z } from 'zod';
import { rowOf, TAIL_FIELDS } from '../../render/rows.js';
import type { ReadStore } from '../../store/store.js';
import { fileRow } from '../api/files.js';
import { incidentRow } from '../api/incidents.js';
import { listOf } from '../api/params.js';

/** Events of one type, with ids that only rise. */
interface Feed {
  readonly type: string;
  lastId(store: ReadStore): number;
  after(store: ReadStore, id: number, limit: number): { readonly id: number; readonly data: object }[];
}

/** An event's id is the offset reached in each of these, in this order. So a new one goes at the end. */
export const FEEDS: readonly Feed[] = [
  {
    type: 'incident',
    lastId: ({ events }) => events.incidents.lastId(),
    after: ({ events }, previous, limit) =>
      events.incidents.after(previous, limit).map(({ id, change, incident, isLive }) => ({
        id,
        data: { ...incidentRow(incident), event: change, live: isLive },
      })),
  },
  {
    type: 'file',
    lastId: ({ files }) => files.lastEventId(),
    after: ({ files }, previous, limit) =>
      files.eventsAfter(previous, limit).map(({ id, file }) => ({ id, data: fileRow(files.get(file)) })),
  },
  {
    type: 'anomaly',
    lastId: ({ events }) => events.anomalies.lastId(),
    after: ({ events }, previous, limit) =>
      events.anomalies.after(previous, limit).map((event) => ({ id: event.id, data: rowOf(TAIL_FIELDS, event) })),
  },
  {
    type: 'prediction',
    lastId: ({ predictions }) => predictions.lastId(),
    after: ({ predictions }, previous, limit) =>
      predictions.after(previous, limit).map((data) => ({ id: data.id, data })),
  },
];

/** It says only that something in the state has changed, and is not kept. */
export const CHANGE = 'change';

export const STREAM_QUERY = z.strictObject({
  types: listOf(z.enum([CHANGE, ...FEEDS.map(({ type }) => type)]))
    .optional()
    .describe(
      `A list, with commas, from: ${FEEDS.map(({ type }) => type).join(', ')}, change. All but change by default`,
    ),
  after: z.string().optional().describe("An event's id, where Last-Event-ID cannot be sent; 0 is the beginning"),
});
