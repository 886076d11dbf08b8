import { Ambiguity } from '../evidence/proposal.js';
import type { ReadFlags } from '../read-config.js';
import type { Columns } from './columns/columns.js';
import { findStation } from './columns/find-station.js';
import { findTime } from './columns/find-time.js';
import { checkSupported, findVolumes } from './columns/find-volumes.js';
import { channelOf, RowStations } from './columns/row-stations.js';
import { RowTimes } from './columns/row-times.js';
import { TotalColumns } from './columns/total-columns.js';
import { asVolumes, guessVolumes, volumeDoubts, withoutFixed } from './columns/volume-doubts.js';
import { columnsWith, type Layout, type Roles, STATION_ROLES } from './layout.js';

function planOf(columns: Columns, flags: ReadFlags, time: Roles = {}) {
  const stated = flags.volumeColumn?.map((text) => columns.named(text)) ?? [];
  const station = findStation(columns, flags, time, stated);
  const taken = columnsWith({ ...time, ...station.roles });
  return { station, volumes: findVolumes(columns, flags, taken, station.roles.station?.length !== 0) };
}

/** A row an interval: with a station and its volume, with a column a counter, or with one unnamed volume. */
export const plain: Layout = {
  name: 'plain',
  title: 'a table with a row for each interval',

  needs(columns, flags) {
    const time = findTime(columns, flags);
    return {
      'a column of dates and times': time !== undefined,
      'a column of volumes': planOf(columns, flags, time).volumes.columns.length > 0,
    };
  },

  async open(columns, context) {
    const { flags, warn } = context;
    const time = new RowTimes(columns, findTime(columns, flags) ?? {}, context);
    const { station, volumes } = planOf(columns, flags, time.roles);
    const stations = new RowStations(columns, station, context);
    if (!flags.volumeColumn) checkSupported(columns, volumes.columns);
    const found = volumes.columns.map((column) => columns.only(column));
    const numeric = stations.hasColumn && !flags.volumeColumn ? withoutFixed(columns, found) : found;
    const areCounters = !stations.hasColumn && numeric.some((column) => columns.keys[column]);
    const candidates = volumes.isGuess ? guessVolumes(columns, numeric, areCounters) : numeric;

    const channelAt = (column: number, isAlone: boolean) =>
      channelOf(columns.heading(column) || String(column + 1), stations, {
        isGiven: stations.hasColumn || flags.station !== undefined,
        isAlone,
      });
    const isStored = (column: number) => {
      const found = stations.hasColumn ? '' : channelAt(column, false).station([]);
      return typeof found !== 'string' && context.isStored(found.id);
    };
    const guess = () => {
      const sampled = new TotalColumns(columns, candidates);
      for (const row of columns.sample) sampled.observe(row);
      return sampled.counters(isStored, () => {}, false);
    };
    const isOpen = candidates.length > 1 && !flags.volumeColumn;
    const counters = context.found.counters ?? (isOpen ? guess() : candidates);
    const totals = isOpen ? new TotalColumns(columns, candidates) : undefined;
    // The total of a site's channels keeps its heading, so that it is not taken for a file's unnamed series.
    const channels = counters.map((column) =>
      channelAt(column, counters.length === 1 && (candidates.length === 1 || flags.station !== undefined)),
    );
    const unread = candidates.filter((column) => !counters.includes(column));
    const roles = { ...time.roles, ...stations.roles, 'total or its part': unread };
    const keys = columnsWith(roles, STATION_ROLES);

    const reader = stations.reader(roles, counters);

    return {
      ...reader,
      doubts: [...reader.doubts, ...volumeDoubts(columns, counters, volumes.ambiguous, volumes.isGuess)],
      layoutName: candidates.length > 1 ? 'counters' : stations.hasColumn ? 'plain' : 'series',
      volumes: counters.map((column, channel) => ({ column, after: 0, channel })),
      regular: totals?.hasHeadedTotal ? undefined : time.regular(keys),
      needsEveryRow: () => totals?.isUndecided === true,
      usesTitles: time.usesRowsAbove,
      isUnnamed: !stations.hasColumn && channels.some(({ needsSite }) => needsSite),

      start(row, line) {
        const start = time.start(row, line, stations);
        if (typeof start === 'number') totals?.observe(row);
        return start;
      },

      skipRow: (row) => time.skipRow(row),
      isNonData: (row) => time.isSum(row),

      seriesKey: (row, start, line) => stations.key(row) + time.lengthKey(row, start, line),

      series(row, start, line) {
        const rowStations = channels.map((channel) => channel.station(row));
        const all = time.series(row, start, line, rowStations);
        if (typeof all === 'string' || new Set(all.map(({ station }) => station.id)).size === all.length) return all;
        throw new Ambiguity(
          `the headings ${columns.describe(...counters)} do not tell their stations apart`,
          counters.map((column) => asVolumes(columns, [column])),
          'rename them',
        );
      },

      choices: () => ({ counters: totals?.counters(isStored, warn, true), ...time.marks() }),
    };
  },
};
