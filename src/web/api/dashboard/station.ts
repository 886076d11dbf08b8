import { z } from 'zod';
import { DAY, formatTime, type Minute } from '../../../domain/time.js';
import { caveats } from '../../../render/caveats.js';
import { reportFields, rowOf, STATION_FIELDS } from '../../../render/rows.js';
import type { CountedStation } from '../../../store/stations.js';
import type { Store } from '../../../store/store.js';
import { STATION, stationNamed } from '../inputs.js';
import { route } from '../route.js';
import * as shapes from './shapes.js';

/** A longer silence lies between two count studies. */
const BREAK = 14 * DAY;

function spansOf({ blocks }: Store, { key }: CountedStation) {
  const spans: { first: Minute; last: Minute }[] = [];
  for (const start of blocks.starts(key)) {
    const latest = spans.at(-1);
    if (latest && start - latest.last <= BREAK) latest.last = start;
    else spans.push({ first: start, last: start });
  }
  return spans.map(({ first, last }) => ({ first: formatTime(first), last: formatTime(last) }));
}

export const STATION_VIEW_ROUTE = route({
  method: 'get',
  path: '/dashboard/stations/{station}',
  summary: "A station's totals, and when it counted",
  input: z.strictObject({ station: STATION }),
  gives: shapes.STATION,
  answer(input, { store }) {
    const station = stationNamed(store, input.station, 'Try the search above');
    const json = {
      ...rowOf(STATION_FIELDS, station),
      ...rowOf(reportFields(store), station),
      spans: spansOf(store, station),
      siblings: store.stations.siblingIds(station.key),
      notes: caveats([station], store.settings.get()),
    };
    return { json };
  },
});
