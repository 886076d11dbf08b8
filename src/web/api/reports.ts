import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { periodOf } from '../../analytics/periods.js';
import { ORDERS, sortStations } from '../../analytics/reports.js';
import { networkReport, reportFields, stationInPeriod, stationReport } from '../../app/report.js';
import { stationPage } from '../../app/report-documents.js';
import { searchStations } from '../../domain/station-search.js';
import type { Minute } from '../../domain/time.js';
import { documentOfNetwork, documentOfStation } from '../../render/documents/document.js';
import { markdown } from '../../render/documents/markdown.js';
import { networkPage } from '../../render/html/report-pages.js';
import { stationObject } from '../../render/report-rows.js';
import { rowOf } from '../../render/rows.js';
import type { ReadStore } from '../../store/store.js';
import { csvLine } from '../../util/csv.js';
import { pageOf, paginate, paging } from './paging.js';
import { findStation, PERIOD, SEARCH, STATION_PARAM } from './params.js';
import { attachment, BINARY, httpError, json, responses, route } from './route.js';
import { REPORT_ROW } from './schemas.js';

interface Range {
  readonly since?: Minute | undefined;
  readonly until?: Minute | undefined;
}

const FORMATS = ['json', 'html', 'xlsx', 'md'] as const;

const stationsIn = (store: ReadStore, { since, until }: Range) =>
  store.stations.counted().flatMap((station) => stationInPeriod(store, station, periodOf(since, until)) ?? []);

async function save(
  file: string,
  format: string,
  document: string | ReturnType<typeof documentOfStation>,
): Promise<void> {
  if (typeof document === 'string') writeFileSync(file, document);
  else if (format === 'md') writeFileSync(file, markdown(document));
  else writeFileSync(file, await (await import('../../render/documents/workbook.js')).workbook(document));
}

function networkDocument(
  store: ReadStore,
  stations: ReturnType<typeof stationsIn>,
  { since, until }: Range,
  format: string,
) {
  if (format === 'csv') {
    const fields = reportFields(store, periodOf(since, until));
    const rows = [Object.keys(fields), ...stations.map((one) => Object.values(rowOf(fields, one)))];
    return `${rows.map(csvLine).join('\n')}\n`;
  }
  if (stations.length === 0) throw httpError(404, 'there are no counts to report on');
  const report = networkReport(store, stations, periodOf(since, until));
  return format === 'html' ? networkPage(report) : documentOfNetwork(report);
}

const FORMAT_HELP = 'Any but json is a whole file to save';

const network = route(
  {
    method: 'get',
    path: '/api/reports',
    summary: 'The report on all stations',
    request: {
      query: z.strictObject({
        q: SEARCH,
        ...PERIOD,
        sort: z.enum(ORDERS).optional().describe('By default station for json, else anomalies'),
        format: z
          .enum([...FORMATS, 'csv'])
          .default('json')
          .describe(FORMAT_HELP),
        ...paging(1000, 50_000),
      }),
    },
    responses: pageOf(REPORT_ROW, BINARY),
    pool: 'reports',
  },
  async (c, store) => {
    const { q, format, sort = format === 'json' ? 'station' : 'anomalies', ...query } = c.req.valid('query');
    const stations = () => {
      const all = stationsIn(store, query);
      return sortStations(q === undefined ? all : searchStations(all, q), sort);
    };
    const fields = reportFields(store, periodOf(query.since, query.until));
    if (format === 'json') return store.read(() => paginate(c, stations(), query, (one) => rowOf(fields, one)));
    const document = store.read(() => networkDocument(store, stations(), query, format));
    await save(c.env.file, format, document);
    return attachment(c, `network-report.${format}`);
  },
);

const oneStation = route(
  {
    method: 'get',
    path: '/api/reports/{station}',
    summary: 'One station in depth, as report STATION gives it',
    request: {
      params: STATION_PARAM,
      query: z.strictObject({ ...PERIOD, format: z.enum(FORMATS).default('json').describe(FORMAT_HELP) }),
    },
    responses: responses({ ...json(REPORT_ROW), ...BINARY }),
    pool: 'reports',
  },
  async (c, store) => {
    const { format, since, until } = c.req.valid('query');
    const station = () => findStation(store, c.req.valid('param').station);
    const report = () => stationReport(store, station(), { period: periodOf(since, until) });
    if (format === 'json') return c.json(store.read(() => stationObject(report())));
    const document = store.read(() =>
      format === 'html'
        ? stationPage(store, report(), { stations: store.stations.counted() })
        : documentOfStation(report()),
    );
    await save(c.env.file, format, document);
    return attachment(c, `${station().id}-report.${format}`);
  },
);

export const REPORT_ROUTES = [network, oneStation];
