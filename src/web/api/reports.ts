import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { networkReport } from '../../analytics/network-report.js';
import { stationObject, stationReport } from '../../analytics/station-report.js';
import { periodOf, within } from '../../analytics/within.js';
import { searchStations } from '../../domain/station-search.js';
import type { Minute } from '../../domain/time.js';
import { markdown } from '../../render/documents/markdown.js';
import { networkOutline, stationOutline } from '../../render/documents/outline.js';
import { networkPage } from '../../render/html/network-page.js';
import { stationPage } from '../../render/html/station-page.js';
import { ORDERS, sorted } from '../../render/network.js';
import { reportFields, rowOf } from '../../render/rows.js';
import type { Store } from '../../store/store.js';
import { csvLine } from '../../util/csv.js';
import { PERIOD, STATION, stationNamed, text } from './inputs.js';
import { page, paging } from './paging.js';
import { Rebuff, route } from './route.js';
import * as shapes from './shapes.js';

interface Asked {
  readonly since?: Minute | undefined;
  readonly until?: Minute | undefined;
}

const FORMATS = ['json', 'html', 'xlsx', 'md'] as const;

const stationsIn = (store: Store, { since, until }: Asked) =>
  store.stations.counted().flatMap((station) => within(store, station, periodOf(since, until)) ?? []);

const reportOn = (store: Store, { station, since, until }: Asked & { station: string }) =>
  stationReport(store, stationNamed(store, station), { period: periodOf(since, until) });

async function save(file: string, format: string, made: string | ReturnType<typeof stationOutline>): Promise<void> {
  if (typeof made === 'string') writeFileSync(file, made);
  else if (format === 'md') writeFileSync(file, markdown(made));
  else writeFileSync(file, await (await import('../../render/documents/workbook.js')).workbook(made));
}

function networkDocument(
  store: Store,
  stations: ReturnType<typeof stationsIn>,
  { since, until }: Asked,
  format: string,
) {
  if (format === 'csv') {
    const fields = reportFields(store, periodOf(since, until));
    const rows = [Object.keys(fields), ...stations.map((one) => Object.values(rowOf(fields, one)))];
    return `${rows.map(csvLine).join('\n')}\n`;
  }
  if (stations.length === 0) throw new Rebuff(404, 'there are no counts to report on');
  const report = networkReport(store, stations, periodOf(since, until));
  return format === 'html' ? networkPage(report) : networkOutline(report);
}

const FORMAT_HELP = 'Any but json is a whole file to save';

export const REPORT_ROUTES = [
  route({
    method: 'get',
    path: '/reports',
    summary: 'The report on all stations',
    input: z.strictObject({
      q: text.optional().describe('An id, or words from a name'),
      ...PERIOD,
      sort: z.enum(ORDERS).optional().describe('By default station for json, else anomalies'),
      format: z
        .enum([...FORMATS, 'csv'])
        .default('json')
        .describe(FORMAT_HELP),
      ...paging(1000, 50_000),
    }),
    gives: z.array(shapes.REPORT_ROW),
    hasDocuments: true,
    lane: 'reports',
    async answer({ q, format, sort = format === 'json' ? 'station' : 'anomalies', ...rest }, { store, file }) {
      const chosen = () => {
        const all = stationsIn(store, rest);
        return sorted(q === undefined ? all : searchStations(all, q), sort);
      };
      const fields = reportFields(store, periodOf(rest.since, rest.until));
      if (format === 'json') return store.read(() => page(chosen(), rest, (one) => rowOf(fields, one)));
      const made = store.read(() => networkDocument(store, chosen(), rest, format));
      await save(file, format, made);
      return { download: `network-report.${format}` };
    },
  }),
  route({
    method: 'get',
    path: '/reports/{station}',
    summary: 'One station in depth, as report STATION gives it',
    input: z.strictObject({
      station: STATION,
      ...PERIOD,
      format: z.enum(FORMATS).default('json').describe(FORMAT_HELP),
    }),
    gives: shapes.REPORT_ROW,
    hasDocuments: true,
    lane: 'reports',
    async answer({ format, ...input }, { store, file }) {
      if (format === 'json') return { json: store.read(() => stationObject(reportOn(store, input))) };
      const made = store.read(() => {
        const report = reportOn(store, input);
        return format === 'html'
          ? stationPage(store, report, { stations: store.stations.counted() })
          : stationOutline(report);
      });
      await save(file, format, made);
      return { download: `${stationNamed(store, input.station).id}-report.${format}` };
    },
  }),
];
