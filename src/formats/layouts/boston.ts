import { identify } from '../../domain/station.js';
import { tidy } from '../../util/text.js';
import { InputError } from '../errors.js';
import { isBlank } from '../tables/table.js';
import { type Columns, field } from './columns/columns.js';
import { dateInTitles } from './columns/find-time.js';
import { CLOCK_ALONE } from './columns/profile.js';
import { RowTimes } from './columns/row-times.js';
import type { Layout } from './layout.js';

/** Each direction has its name above a `15-min` column. A one-way street leaves the second pair empty. */
function directionsOf(columns: Columns): { column: number; direction: string }[] {
  const above = columns.titles.at(-1) ?? [];
  const timed = columns.sample.filter((row) => CLOCK_ALONE.test(field(row, columns.find('timeintervals'))));
  return columns.all
    .filter((column) => columns.keys[column] === '15min')
    .map((column) => ({ column, direction: tidy(field(above, column)) }))
    .filter(({ column, direction }) => !/^total/i.test(direction) && timed.some((row) => !isBlank(field(row, column))));
}

/** The Volume sheet of the City of Boston's ATR studies. Its `Hour` columns are rolling sums, and are not read. */
export const boston: Layout = {
  name: 'boston',
  title: 'a Boston ATR study',
  dateOrder: 'mdy',

  needs: (columns) => ({
    'Time Intervals': columns.has('timeintervals'),
    '15-min': columns.has('15min'),
    'Date: above the header': columns.has('15min') && dateInTitles(columns) !== undefined,
  }),

  async open(columns, context) {
    const clock = columns.find('timeintervals');
    const time = new RowTimes(columns, { 'time of day': [clock] }, context);
    const directions = directionsOf(columns);
    const location = columns.title(/^location$/);
    const site = context.flags.station ?? location;
    if (site === undefined) throw new InputError('no Location stands above the header; give --station ID');
    if (new Set(directions.map(({ direction }) => direction)).size < directions.length)
      throw new InputError('its two 15-min columns have the same direction above them; name each');

    return {
      roles: time.roles,
      volumes: directions.map(({ column }, channel) => ({ column, after: 0, channel })),
      usesTitles: true,
      isUnnamed: context.flags.station !== undefined,
      start: (row, line) => time.start(row, line),
      seriesKey: () => '',
      series: () => directions.map(({ direction }) => ({ station: identify(tidy(site), direction), interval: 15 })),
      details: () => ({ name: location ?? '', area: columns.title(/^neighborhood$/) ?? '', place: undefined }),
      // The directions stand again above the totals.
      isNonData: (row) => isBlank(field(row, clock)) && row.some((cell) => /^total/i.test(cell)),
    };
  },
};
