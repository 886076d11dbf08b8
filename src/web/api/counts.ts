import { z } from 'zod';
import { batchesOf } from '../../analytics/export/batches.js';
import type { ExportRow } from '../../analytics/export/row.js';
import { emptyOutcome, type Selection } from '../../analytics/export/selection.js';
import { openExport } from '../../app/export.js';
import { saveExport } from '../../render/export/save.js';
import type { CountedStation } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { countJson } from './count-json.js';
import { flag, PER, PERIOD, STATION, stationNamed } from './inputs.js';
import { pageInTime, paging } from './paging.js';
import { route } from './route.js';
import * as shapes from './shapes.js';

export function* rowsOf(store: Store, station: CountedStation, selection: Selection): Generator<ExportRow> {
  for (const batch of batchesOf(store, [station], selection, emptyOutcome())) yield* batch;
}

export const COUNT_ROUTES = [
  route({
    method: 'get',
    path: '/counts',
    summary: "A station's counts with their verdicts, in time order",
    input: z.strictObject({ station: STATION, ...PERIOD, ...paging(1000, 50_000) }),
    gives: z.array(shapes.COUNT_ROW),
    lane: 'counts',
    answer(input, { store }) {
      const station = stationNamed(store, input.station);
      return pageInTime(rowsOf(store, station, input), input, countJson(station.id), 'rising');
    },
  }),
  route({
    method: 'get',
    path: '/stations/{station}/export',
    summary: "Download a station's counts, as the export command writes them",
    input: z.strictObject({
      station: STATION,
      ...PERIOD,
      per: PER,
      format: z.enum(['csv', 'json', 'jsonl', 'parquet']).default('csv'),
      clean: flag.optional().describe('Leave counter faults out'),
      fill: flag.optional().describe('Estimate short gaps'),
    }),
    gives: 'a file',
    lane: 'downloads',
    async answer(input, { store, file, signal }) {
      const station = stationNamed(store, input.station);
      await saveExport(await openExport(store, [station], input), file, signal);
      return { download: `${station.id}-counts.${input.format}` };
    },
  }),
];
