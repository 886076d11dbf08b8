import { tidy } from '../../util/text.js';
import type { Row } from '../tables/table.js';
import { field } from './columns/columns.js';
import { dayRows } from './day-rows.js';
import type { Layout } from './layout.js';

/** VicRoads' SCATS volumes: a row a day for each approach to a signal, with the quarter hours V00 to V95. */
export const scats: Layout = {
  name: 'scats',
  title: "VicRoads' SCATS volumes",
  dateOrder: 'dmy',

  needs: (columns) => ({
    'SCATS Number': columns.has('scatsnumber'),
    Location: columns.has('location'),
    'VR Internal Loc': columns.has('vrinternalloc'),
    Date: columns.has('date'),
    'V00 to V95': columns.has('v00') && dayRows.needs(columns, { timeColumn: ['date'] })['a column of dates'] === true,
  }),

  // Two approaches can share a Location, so it takes all three to name one.
  async open(columns, context) {
    const reader = await dayRows.open(columns, {
      ...context,
      flags: { ...context.flags, timeColumn: ['date'], stationColumn: ['scatsnumber', 'location', 'vrinternalloc'] },
    });
    const name = (row: Row) => tidy(field(row, columns.find('location')).replaceAll('_', ' '));
    return { ...reader, details: (row) => ({ ...reader.details(row), name: name(row) }) };
  },
};
