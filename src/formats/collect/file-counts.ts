import { BLANK } from '../../domain/day-counts.js';
import { extendSpan, type OffsetSpan, offsetOf } from '../../domain/offsets.js';
import type { StationDetails, StationIdentity } from '../../domain/station.js';
import { DAY, formatDate, MAX_TIME, type Minute } from '../../domain/time.js';
import { groupedBy, maxOf, minOf, sumBy } from '../../util/aggregate.js';
import { byText, counted } from '../../util/text.js';
import { InputError, type Warn } from '../errors.js';
import { LIMITS } from '../limits.js';
import { alignRecords, type ClockChangeNotes, type CollectedTable, isAligned } from './align-times.js';
import { LINE, RECORD, SERIES, START, VOLUME } from './count-batch.js';
import { addToStats, checkStations, SeriesStats } from './sorted-counts.js';
import { daysOf, type StationDays } from './station-days.js';

export interface FileStation extends StationIdentity, StationDetails {
  /** The starts of its first and latest count in the file, the latter's interval length, and the latest end of any. */
  readonly first: Minute;
  readonly last: Minute;
  readonly minutes: number;
  readonly end: Minute;
  /** Its volume cells that hold a number. */
  readonly cells: number;
  readonly offsets: readonly OffsetSpan[];
  /** Built on demand, so that only one station's days are in memory at a time. */
  days(): StationDays;
}

type AlignedSeries = ReturnType<typeof alignedSeries>[number];

/** A table's series with their stats and offsets, once each time is the start of its interval. */
function alignedSeries(table: CollectedTable, notes: ClockChangeNotes) {
  const { collector, alignment } = table;
  const { counts } = collector;
  const { only } = counts.offsets;
  const stats = isAligned(alignment) ? counts.stats : counts.stats.map(() => new SeriesStats());
  const spans = only === undefined ? stats.map((): OffsetSpan[] => []) : undefined;
  for (const id of spans || stats !== counts.stats ? counts.stations() : [])
    for (const { records, offsets } of alignRecords(table, id, notes)) {
      if (stats !== counts.stats) addToStats(stats, records);
      for (let at = 0; spans && at < records.length; at += RECORD) {
        const series = records[at + SERIES]!;
        if (series < 0 || records[at + VOLUME]! <= BLANK) continue;
        extendSpan(spans[series]!, offsetOf(offsets, at / RECORD), records[at + START]!, alignment.intervals[series]!);
      }
    }
  return stats.map(({ cells, blank, first, last, step }, number) => {
    const minutes = alignment.intervals[number]!;
    const offsets = spans?.[number] ?? [{ offset: only!, minutes, first, last }];
    return { table, series: collector.series[number]!, cells, blank, first, last, step, minutes, offsets };
  });
}

const tablesOf = (all: readonly AlignedSeries[]) => [...new Set(all.map(({ table }) => table))];

function offGridWarning(stations: readonly (readonly AlignedSeries[])[]): string | undefined {
  let [counts, line] = [0, MAX_TIME];
  for (const all of stations.filter((all) => all.some(({ cells, step, minutes }) => cells > 0 && step % minutes !== 0)))
    for (const table of tablesOf(all))
      for (const { records } of alignRecords(table, all[0]!.series.station.id, { undecided: [] }))
        for (let at = 0; at < records.length; at += RECORD) {
          const series = records[at + SERIES]!;
          const minutes = table.alignment.intervals[series < 0 ? ~series : series]!;
          if (records[at + VOLUME]! <= BLANK || records[at + START]! % minutes === 0) continue;
          counts++;
          line = Math.min(line, records[at + LINE]!);
        }
  return counts === 0
    ? undefined
    : `${counted(counts, 'count begins', 'counts begin')} off the round multiples of the interval (first on line ${line}). ` +
        'Each is compared only with history that begins at the same minute. If a time lies within its interval, give --time-marks within';
}

/** Adds up one station's series. That with the latest row names and places it. */
function stationOf(all: readonly AlignedSeries[]): FileStation {
  const { series, table } = all.reduce((latest, next) => (next.series.latest >= latest.series.latest ? next : latest));
  const { station, latestRow } = series;
  const filled = all.filter(({ cells }) => cells > 0);
  const { last, minutes } = filled.reduce((latest, next) => (next.last > latest.last ? next : latest));
  const tables = tablesOf(all);
  const { name, area, place } = table.collector.reader.details(
    typeof latestRow === 'function' ? latestRow() : latestRow,
  );
  return {
    id: station.id,
    site: station.site,
    direction: station.direction,
    name,
    area,
    place,
    first: minOf(filled.map(({ first }) => first)),
    last,
    minutes,
    end: maxOf(filled.map(({ last, minutes }) => last + minutes)),
    cells: sumBy(filled, ({ cells }) => cells),
    offsets: filled.flatMap(({ offsets }) => offsets),
    days: () => daysOf(tables, station.id, true),
  };
}

function checkSpan({ id, first, last }: FileStation): void {
  if (last - first > LIMITS.spanYears * 365.25 * DAY)
    throw new InputError(
      `the dates of ${id} run from ${formatDate(first)} to ${formatDate(last)}, which is more than ` +
        `${LIMITS.spanYears} years; fix or remove the wrong one`,
    );
}

/** Counts of 20 or 30 seconds would each pass for a correction of the last, and most of the traffic would be lost. */
function checkSeconds({ id, cells, days }: FileStation): void {
  const { repeated, corrections } = days();
  if ((repeated + corrections.length) * 3 > cells)
    throw new InputError(
      `many times of ${id} differ only in their seconds, and a count is at least a minute long; sum them to whole minutes`,
    );
}

/** Sorts a file's counts by station, in id order. A station with nothing but blanks is left out. */
export function stationsOf(tables: readonly CollectedTable[], warn: Warn): { stations: FileStation[]; blank: number } {
  const notes: ClockChangeNotes = { undecided: [] };
  const all = tables.flatMap((table) => alignedSeries(table, notes));
  const found = groupedBy(all, ({ series }) => series.station.id);
  checkStations(found.size);

  const filled = [...found.keys()]
    .sort(byText)
    .map((id) => found.get(id)!)
    .filter((series) => series.some(({ cells }) => cells > 0));
  const stations = filled.map(stationOf);
  for (const station of stations) checkSpan(station);
  if (tables.some(({ collector }) => collector.values.times.splitsMinutes)) stations.forEach(checkSeconds);
  const offGrid = offGridWarning(filled);
  if (offGrid) warn(offGrid);
  if (notes.impossibleLine !== undefined)
    warn(
      `line ${notes.impossibleLine} has traffic at a time that the clocks skipped. It is stored as written; ` +
        'the counter may keep standard time all year',
    );
  return { stations, blank: sumBy(all, ({ blank }) => blank) };
}
