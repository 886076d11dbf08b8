import { BLANK } from '../../domain/day-counts.js';
import { extendSpan, type OffsetSpan, offsetOf } from '../../domain/offsets.js';
import type { StationDetails, StationIdentity } from '../../domain/station.js';
import { DAY, formatDate, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import { byText, counted } from '../../util/text.js';
import { InputError } from '../errors.js';
import type { RowReader } from '../layouts/layout.js';
import { LIMITS } from '../limits.js';
import { alignRecords, type ClockChangeNotes, isAligned, type TimeAlignment } from './align-times.js';
import { LINE, RECORD, SERIES, START, VOLUME } from './count-batch.js';
import type { CollectedSeries, RowCollector } from './row-collector.js';
import { addToStats, SeriesStats } from './series-stats.js';
import { checkStations } from './sorted-counts.js';
import { daysOf, type StationDays, type StationRecords } from './station-days.js';

export interface FileStation extends StationIdentity, StationDetails {
  /** The starts of its first and latest count in the file, the latter's interval length, and the latest end of any. */
  readonly first: Minute;
  readonly last: Minute;
  readonly minutes: number;
  readonly end: Minute;
  /** Its volume cells that hold a number. */
  readonly cells: number;
  /** The offsets with which its times are written. */
  readonly offsets: readonly OffsetSpan[];
  /** Built on demand, so that only one station's days are in memory at a time. */
  days(): StationDays;
}

/** A table that has been read to its end. */
export interface CollectedTable {
  readonly collector: RowCollector;
  readonly alignment: TimeAlignment;
}

/** The stats of a table's series, once each time is the start of its interval; and their offsets, if those differ. */
function alignedStats({ collector: { counts }, alignment }: CollectedTable, notes: ClockChangeNotes) {
  const isMixed = alignment.offsets.only === undefined;
  if (isAligned(alignment) && !isMixed) return { stats: counts.stats, spans: undefined };
  const stats = isAligned(alignment) ? counts.stats : counts.stats.map(() => new SeriesStats());
  const spans = isMixed ? stats.map((): OffsetSpan[] => []) : undefined;
  for (const id of counts.stations())
    for (const { records, offsets } of alignRecords(() => counts.recordsOf(id), alignment, notes)) {
      if (stats !== counts.stats) addToStats(stats, records);
      for (let at = 0; spans && at < records.length; at += RECORD) {
        const series = records[at + SERIES]!;
        if (series >= 0 && records[at + VOLUME]! > BLANK)
          extendSpan(
            spans[series]!,
            offsetOf(offsets, at / RECORD),
            records[at + START]!,
            alignment.intervals[series]!,
          );
      }
    }
  return { stats, spans };
}

function offGridWarning(stations: readonly (readonly StationRecords[])[]): string | undefined {
  let [counts, line] = [0, MAX_TIME];
  for (const { slices, alignment } of stations.flat())
    for (const { records } of alignRecords(slices, alignment, { undecided: [] }))
      for (let at = 0; at < records.length; at += RECORD) {
        const series = records[at + SERIES]!;
        const minutes = alignment.intervals[series < 0 ? ~series : series]!;
        if (records[at + VOLUME]! <= BLANK || records[at + START]! % minutes === 0) continue;
        counts++;
        line = Math.min(line, records[at + LINE]!);
      }
  return counts === 0
    ? undefined
    : `${counted(counts, 'count begins', 'counts begin')} off the round multiples of the interval (first on line ${line}). ` +
        'Each is compared only with history that begins at the same minute. If a time lies within its interval, give --time-marks within';
}

/** One station, as its series add up. */
class StationBuilder {
  readonly tables: StationRecords[] = [];
  readonly offsets: OffsetSpan[] = [];
  first = MAX_TIME;
  last = MIN_TIME;
  minutes = 0;
  end = MIN_TIME;
  cells = 0;
  isOffGrid = false;

  constructor(
    /** Its series with the latest row, and the reader of that row. */
    public latest: CollectedSeries,
    public reader: RowReader,
  ) {}

  add(
    { collector, alignment }: CollectedTable,
    series: CollectedSeries,
    { cells, first, last, step }: SeriesStats,
    minutes: number,
    offsets: readonly OffsetSpan[] | undefined,
  ): void {
    if (this.tables.at(-1)?.alignment !== alignment)
      this.tables.push({ alignment, slices: () => collector.counts.recordsOf(series.station.id) });
    if (series.latest >= this.latest.latest) [this.latest, this.reader] = [series, collector.reader];
    if (cells === 0) return;
    this.cells += cells;
    this.offsets.push(...(offsets ?? [{ offset: alignment.offsets.only!, minutes, first, last }]));
    this.first = Math.min(this.first, first);
    this.end = Math.max(this.end, last + minutes);
    if (last > this.last) [this.last, this.minutes] = [last, minutes];
    this.isOffGrid ||= step % minutes !== 0;
  }

  get station(): FileStation {
    const { first, last, minutes, end, cells, offsets, tables } = this;
    const { latestRow, station } = this.latest;
    const { id, site, direction } = station;
    const { name, area, place } = this.reader.details(typeof latestRow === 'function' ? latestRow() : latestRow);
    return {
      id,
      site,
      direction,
      name,
      area,
      place,
      first,
      last,
      minutes,
      end,
      cells,
      offsets,
      days: () => daysOf(tables),
    };
  }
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
export function stationsOf(
  tables: readonly CollectedTable[],
  warn: (message: string) => void,
): { stations: FileStation[]; blank: number } {
  const found = new Map<string, StationBuilder>();
  const notes: ClockChangeNotes = { undecided: [] };
  let blank = 0;
  for (const table of tables) {
    const { stats: all, spans } = alignedStats(table, notes);
    for (const [number, stats] of all.entries()) {
      const series = table.collector.series[number]!;
      const builder = found.get(series.station.id) ?? new StationBuilder(series, table.collector.reader);
      found.set(series.station.id, builder);
      builder.add(table, series, stats, table.alignment.intervals[number]!, spans?.[number]);
      blank += stats.blank;
    }
  }
  checkStations(found.size);

  const filled = [...found.keys()]
    .sort(byText)
    .map((id) => found.get(id)!)
    .filter(({ cells }) => cells > 0);
  const stations = filled.map(({ station }) => station);
  for (const station of stations) checkSpan(station);
  if (tables.some(({ collector }) => collector.values.times.splitsMinutes)) stations.forEach(checkSeconds);
  const offGrid = offGridWarning(filled.filter(({ isOffGrid }) => isOffGrid).map(({ tables }) => tables));
  if (offGrid) warn(offGrid);
  if (notes.impossibleLine !== undefined)
    warn(
      `line ${notes.impossibleLine} has traffic at a time that the clocks skipped. It is stored as written; ` +
        'the counter may keep standard time all year',
    );
  return { stations, blank };
}
