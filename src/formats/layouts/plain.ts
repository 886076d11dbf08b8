import type { ReadHints } from '../read-config.js';
import { InputError } from '../refusal.js';
import { channelOf } from './columns/channels.js';
import { type Columns, field } from './columns/columns.js';
import { findStation } from './columns/find-station.js';
import { findTime } from './columns/find-time.js';
import { findVolumes } from './columns/find-volumes.js';
import { RowStations } from './columns/row-stations.js';
import { RowTimes } from './columns/row-times.js';
import { Totals } from './columns/totals.js';
import { refuseUnreadShapes } from './columns/unread-shapes.js';
import { columnsWith, type Layout, type Roles, STATION_ROLES } from './layout.js';

function planOf(columns: Columns, hints: ReadHints, time: Roles = {}) {
  const stated = hints.volumeColumn?.map((text) => columns.named(text)) ?? [];
  const station = findStation(columns, hints, time, stated);
  const taken = columnsWith({ ...time, ...station.roles });
  return { station, volumes: findVolumes(columns, hints, taken, station.roles.station?.length !== 0) };
}

/** A row an interval: with a station and its volume, with a column a counter, or with one unnamed volume. */
export const plain: Layout = {
  name: 'plain',
  title: 'a table with a row for each interval',

  needs(columns, hints) {
    const time = findTime(columns, hints);
    return {
      'a column of dates and times': time !== undefined,
      'a column of volumes': planOf(columns, hints, time).volumes.columns.length > 0,
    };
  },

  async open(columns, context) {
    const { hints, warn } = context;
    const time = new RowTimes(columns, findTime(columns, hints) ?? {}, context);
    const { station, volumes } = planOf(columns, hints, time.roles);
    const stations = new RowStations(columns, station, context);
    if (!hints.volumeColumn) refuseUnreadShapes(columns, volumes.columns, volumes.doubtful);
    const candidates = volumes.columns.map((column) => columns.only(column));
    if (volumes.isGuess && candidates.length > 1 && (stations.hasColumn || candidates.every((at) => !columns.keys[at])))
      throw new InputError(
        `any of the columns ${columns.shown(...candidates)} could hold the volumes; give --volume-column`,
      );
    if (volumes.isGuess && candidates.every((column) => columns.profile(column).kind === 'fraction'))
      throw new InputError(
        `column ${columns.shown(...candidates)} holds fractions, and nothing says that they are counts; give --volume-column if they are`,
      );
    if (volumes.isGuess && stations.hasColumn)
      warn(`column ${columns.shown(...candidates)} is taken for the volumes; --volume-column settles it`);
    if (volumes.doubtful.length > 0)
      warn(
        `column ${columns.shown(...volumes.doubtful)} holds numbers, and is not read. If they are counts, give --volume-column; if ids, --station-column`,
      );

    const channelAt = (column: number, isAlone: boolean) =>
      channelOf(field(columns.headings, column) || String(column + 1), stations, {
        isGiven: stations.hasColumn || hints.station !== undefined,
        isAlone,
      });
    const isStored = (column: number) => {
      const found = stations.hasColumn ? '' : channelAt(column, false).station([]);
      return typeof found !== 'string' && context.isStored(found.id);
    };
    const totalsOf = () => new Totals(columns, candidates);
    const guess = () => {
      const sampled = totalsOf();
      for (const row of columns.sample) sampled.observe(row);
      return sampled.counters(isStored, () => {}, false);
    };
    const isOpen = candidates.length > 1 && !hints.volumeColumn;
    const counters = context.found.counters ?? (isOpen ? guess() : candidates);
    const totals = isOpen ? totalsOf() : undefined;
    // The total of a site's channels keeps its heading, so that it is not taken for a file's unnamed series.
    const channels = counters.map((column) =>
      channelAt(column, counters.length === 1 && (candidates.length === 1 || hints.station !== undefined)),
    );
    const unread = candidates.filter((column) => !counters.includes(column));
    const roles = { ...time.roles, ...stations.roles, 'total or its part': unread };
    const keys = columnsWith(roles, STATION_ROLES);

    return {
      shape: candidates.length > 1 ? 'counters' : stations.hasColumn ? 'plain' : 'series',
      roles,
      volumes: counters.map((column, channel) => ({ column, after: 0, channel })),
      regular: candidates.length === 1 ? time.regular(keys, candidates[0]!) : undefined,
      usesTitles: time.looksUp,
      isUnnamed: !stations.hasColumn && channels.some(({ needsSite }) => needsSite),
      spare: stations.spare([...columnsWith({ ...roles, name: [], area: [] }), ...counters]),

      start(row, line) {
        const start = time.start(row, line, stations);
        if (typeof start === 'number') totals?.observe(row);
        return start;
      },

      passOver: (row) => time.passOver(row),

      seriesKey: (row, start, line) => stations.key(row) + time.lengthKey(row, start, line),

      series(row, start, line) {
        const own = channels.map((channel) => channel.station(row));
        const all = time.series(row, start, line, own);
        if (typeof all === 'string' || new Set(all.map(({ station }) => station.id)).size === all.length) return all;
        throw new InputError(
          `the headings ${columns.shown(...counters)} do not tell their stations apart; give --volume-column`,
        );
      },

      details: (row) => stations.details(row),
      findings: () => ({ counters: totals?.counters(isStored, warn, true), ...time.marks() }),
    };
  },
};
