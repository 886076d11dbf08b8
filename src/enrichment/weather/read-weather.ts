import type { Place } from '../../domain/station.js';
import { DAY, HOUR, type Minute, monthOf, timeOfDay } from '../../domain/time.js';
import { isAmount, type Measure } from '../../domain/weather.js';
import { InputError, type Reject } from '../../formats/errors.js';
import { ABSENT, Columns, field } from '../../formats/layouts/columns/columns.js';
import { hasUtcWord } from '../../formats/layouts/columns/vocabulary.js';
import { forEachRow } from '../../formats/layouts/header-rows.js';
import type { Row, RowSink } from '../../formats/tables/table.js';
import { placeOfDegrees } from '../../formats/values/place.js';
import type { TimeReader } from '../../formats/values/time.js';
import { isMissing } from '../../formats/values/volume.js';
import { maxOf, minOf } from '../../util/aggregate.js';
import { quoted, tidy } from '../../util/text.js';
import { type ContextTable, isNonData, nothingRead, widthProblem } from '../find-context.js';
import type { ContextHints } from '../hints.js';
import type { ZoneAt } from '../times.js';
import { localTime, namedColumn, offsetIn, timeColumns, timeReaderFor, timeText, unknownZone } from '../times.js';
import { type Quantity, quantitiesIn, unitIn } from './headings.js';
import { DayGrids, stepOf, type WeatherSeries, warmestHour } from './series.js';
import { type Convert, convertersFor, rangeProblem } from './units.js';

interface WeatherRow {
  readonly line: number;
  readonly cells: Row;
  readonly time: Minute;
  /** The minutes by which its time is ahead of UTC, if the file says. */
  readonly offset: number | undefined;
  /** As written, one for each of its table's `measured`. NaN for none. */
  readonly values: readonly number[];
}

/** The rows of one place under one header. */
interface SiteRows {
  readonly name: string;
  readonly place: Place | undefined;
  readonly measured: readonly { readonly quantity: Quantity; readonly unit: string | undefined }[];
  readonly rows: WeatherRow[];
}

const ELEMENTS = ['TAVG', 'TMIN', 'TMAX', 'PRCP', 'SNOW', 'SNWD'];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** NaN for none; undefined for what is no number. T is a trace, and weather services write nines or M for a gap. */
function numberIn(written: string): number | undefined {
  const text = written.normalize('NFKC').trim().replace('−', '-').replace(',', '.');
  if (NUMBER.test(text)) return /^-9999?(\.[09]*)?$|^9999(\.[09]*)?$/.test(text) ? Number.NaN : Number(text);
  return /^t(race)?$/i.test(text) ? 0 : isMissing(text) || text === 'M' ? Number.NaN : undefined;
}

function planOf(columns: Columns, hints: ContextHints) {
  const element = columns.find('element');
  const quantities = quantitiesIn(element === ABSENT ? columns.headings : ELEMENTS);
  const named = { temperature: hints.temperatureColumn, precipitation: hints.rainColumn, snowfall: hints.snowColumn };
  for (const [quantity, text] of Object.entries(named))
    if (text) quantities.set(quantity as Quantity, namedColumn(columns, text));
  const time = timeColumns(columns, hints);
  const read = [...quantities].map(([quantity, column]) => {
    const heading = element === ABSENT ? tidy(field(columns.headings, column)) : ELEMENTS[column]!;
    return { quantity, column, heading, unit: unitIn(heading), flags: columns.named(`${heading}_ATTRIBUTES`) };
  });
  return {
    columns,
    read,
    time,
    element,
    value: columns.find('datavalue', 'value'),
    flag: columns.find('qflag'),
    site: columns.find('locationid', 'station', 'stationid', ...(element === ABSENT ? ['location'] : ['id'])),
    name: columns.find('name', 'stationname'),
    lon: columns.find('longitude', 'lon', 'lng'),
    lat: columns.find('latitude', 'lat'),
    isUtc: time.some((column) => hasUtcWord(columns.words(column))),
    offset: columns.find('utcoffsetseconds'),
    sites: new Map<string, SiteRows>(),
  };
}

/** Gathers a table's rows by place. Open-Meteo puts several tables in one file, the first being of its places. */
class WeatherRows implements RowSink {
  readonly sites: SiteRows[] = [];
  readonly rejects: Reject[] = [];
  private readonly places = new Map<string, { place: Place | undefined; offset: number | undefined }>();
  private plan: ReturnType<typeof planOf>;

  constructor(
    columns: Columns,
    private readonly hints: ContextHints,
    private readonly times: TimeReader,
  ) {
    this.plan = planOf(columns, columns.has('utcoffsetseconds') ? {} : hints);
  }

  rejectRow(text: string, line: number, reason: string): void {
    this.rejects.push({ line, counts: 1, reason, text });
  }

  add(cells: Row, line: number): void {
    const reason = this.read(cells, line);
    if (reason) this.rejectRow(cells.join(), line, reason);
  }

  /** Gives the reason if the whole row is left out. */
  private read(cells: Row, line: number): string | undefined {
    const { plan, times } = this;
    if (isNonData(cells, plan.columns)) return;
    if (this.places.size > 0 && cells.some((cell) => /^\s*(\w+_)?time\s*$/i.test(cell))) {
      this.plan = planOf(new Columns(cells), this.hints);
      return;
    }
    const id = field(cells, plan.site).trim();
    const place = placeOfDegrees(field(cells, plan.lon), field(cells, plan.lat));
    if (plan.offset !== ABSENT && plan.read.length === 0) {
      const seconds = numberIn(field(cells, plan.offset)) ?? Number.NaN;
      this.places.set(id, { place, offset: Number.isNaN(seconds) ? undefined : seconds / 60 });
      return;
    }
    const element = field(cells, plan.element).trim();
    if (plan.time.length === 0 || (element !== '' && !ELEMENTS.includes(element))) return;
    const reject = (reason: string) => this.rejectRow(cells.join(), line, reason);
    const time =
      widthProblem(cells, plan.columns) ?? times.read(timeText(cells, plan.time), line, plan.time.length > 2);
    if (typeof time === 'string') return time;

    const values = plan.read.map(({ column, heading, flags }) => {
      if (plan.element !== ABSENT && heading !== element) return Number.NaN;
      const text = field(cells, plan.element === ABSENT ? column : plan.value);
      const [value, flag] = [numberIn(text), (field(cells, flags).split(',')[1] ?? field(cells, plan.flag)).trim()];
      if (value === undefined) reject(`the ${heading} ${quoted(text)} is not a number`);
      else if (flag !== '')
        reject(`the ${heading} ${quoted(text.trim())} failed NOAA's quality check (flag ${quoted(flag)})`);
      return flag === '' ? (value ?? Number.NaN) : Number.NaN;
    });
    const listed = this.places.get(id);
    const key = id || (place ? `${place.lat},${place.lon}` : '');
    let site = plan.sites.get(key);
    if (!site) {
      const name = tidy(field(cells, plan.name)) || (listed ? '' : tidy(id));
      site = { name, place: place ?? listed?.place, measured: plan.read, rows: [] };
      plan.sites.set(key, site);
      this.sites.push(site);
    }
    const offset = times.offset ?? listed?.offset ?? (plan.isUtc ? 0 : undefined);
    site.rows.push({ line, cells, time, values, offset });
  }
}

/** By the first harmonic, land is warmest between these hours of any local clock. */
const AFTERNOON = [12.5, 18] as const;
/** Readings further apart than this are not spread over the hours between. */
const MAX_STEP = 6 * HOUR;

interface ReadContext {
  readonly table: ContextTable;
  readonly hints: ContextHints;
  readonly zoneAt: ZoneAt;
  readonly rejects: Reject[];
  readonly warnings: Set<string>;
}

/** How a site's times come to the stations' clock. A date is a local day, unless it is written as seconds since 1970. */
function clockOf({ rows, place }: SiteRows, { hints, zoneAt }: ReadContext) {
  const offsetOf = ({ time, offset }: WeatherRow) =>
    offset ?? (hints.zone === undefined ? undefined : offsetIn(hints.zone, time));
  const step = stepOf(rows.map(({ time }) => time));
  const isDaily = step === undefined ? timeOfDay(rows[0]!.time) === 0 : step >= DAY - HOUR;
  if (isDaily && rows.every(({ time }) => timeOfDay(time) === 0))
    return { isDaily, step: DAY, clock: 'local days', local: (_: WeatherRow, time: Minute) => time };
  const isStated = rows.some((row) => offsetOf(row) !== undefined);
  const zone = isStated ? zoneAt(hints.place ?? place) : undefined;
  // Offsets other than 0 are the local clock's own.
  if (isStated && !zone && (hints.zone !== undefined || rows.every(({ offset }) => !offset))) throw unknownZone();
  const local = (row: WeatherRow, time: Minute) => {
    const offset = offsetOf(row);
    // A midnight written with summer's offset is 23:00 in winter, and still begins the next day.
    return (zone && offset !== undefined ? localTime(time, offset, zone) : time) + (isDaily ? HOUR : 0);
  };
  const clock = zone ? `moved to ${zone.name}` : isStated ? 'as written' : 'as written, zone not stated';
  return { isDaily, step: isDaily ? DAY : Math.min(step ?? HOUR, MAX_STEP), clock, local, hasNoZone: !isStated };
}

function seriesOf(site: SiteRows, converters: readonly Convert[], context: ReadContext) {
  const { table, hints, rejects } = context;
  const { isDaily, step, clock, local, hasNoZone } = clockOf(site, context);
  const grids = new DayGrids(isDaily ? DAY : HOUR, step);
  // Open-Meteo's hourly amounts are those of the hour before.
  const isSumBefore = !isDaily && (hints.timeMarks ?? (table.layout === 'open-meteo' ? 'end' : 'start')) === 'end';
  const moments = new Map<Minute, { row: WeatherRow; values: Partial<Record<Quantity, number>> }>();
  for (const row of site.rows) {
    const key = row.time - (row.offset ?? 0);
    const moment = moments.get(key) ?? { row, values: {} };
    moments.set(key, moment);
    const reject = (reason: string) => rejects.push({ line: row.line, counts: 1, reason, text: row.cells.join() });
    site.measured.forEach(({ quantity }, at) => {
      const value = converters[at]!(row.values[at]!);
      const reason = rangeProblem(quantity, value, step);
      if (reason) reject(reason);
      else if (!Number.isNaN(value)) moment.values[quantity] = value;
    });
    if (!(moment.values.low! > moment.values.high!)) continue;
    reject('the lowest temperature is above the highest');
    Object.assign(moment.values, { low: undefined, high: undefined });
  }
  for (const { row, values } of moments.values()) {
    const { temperature, low = temperature, high = temperature, ...rest } = values;
    for (const [measure, value] of Object.entries({ low, high, ...rest }) as [Measure, number | undefined][])
      if (value !== undefined)
        grids.add(measure, local(row, row.time - (isSumBefore && isAmount(measure) ? step : 0)), value);
  }
  const { lon = null, lat = null } = hints.place ?? site.place ?? {};
  const series = { name: site.name, lon, lat, minutes: grids.minutes, clock, days: grids.days };
  return { series, lacksZone: hasNoZone && !isDaily };
}

/** Undefined where too few days show it. */
function isWarmestInAfternoon(series: WeatherSeries): boolean | undefined {
  const warmest = warmestHour(series);
  return warmest === undefined ? undefined : warmest >= AFTERNOON[0] && warmest <= AFTERNOON[1];
}

/** Times with no zone are local, unless the hour at which the days are warmest shows them to be UTC. */
function localSeriesOf(site: SiteRows, converters: readonly Convert[], context: ReadContext): WeatherSeries {
  const { table, hints, zoneAt } = context;
  const { series, lacksZone } = seriesOf(site, converters, context);
  if (!lacksZone) return series;
  const isLocal = isWarmestInAfternoon(series);
  // Open-Meteo writes UTC unless asked not to, so its times must be shown to be local.
  if (isLocal !== false && table.layout !== 'open-meteo') return series;

  const zone = zoneAt(hints.place ?? site.place);
  if (zone && site.rows.every(({ time }) => zone.offsetAt(time) === 0) && isLocal !== false) return series;
  const moved =
    zone && seriesOf(site, converters, { ...context, hints: { ...hints, zone: 'UTC' }, rejects: [] }).series;
  const isUtc = moved && isWarmestInAfternoon(moved);
  if (isLocal && isUtc === false) return series;
  if (moved && isUtc && isLocal === false) {
    context.warnings.add(`it states no time zone, and its warmest hours show it to be in UTC, so it is ${moved.clock}`);
    return moved;
  }
  const why =
    isLocal === false
      ? `its days are warmest around ${String(Math.round(warmestHour(series)!) % 24).padStart(2, '0')}:00, so it is not in local time`
      : 'Open-Meteo writes UTC unless asked not to';
  throw new InputError(
    `it states no time zone, and ${why}; give the zone of its times, as in --zone UTC` +
      (zone ? '' : ", and that of the stations' clock, as in --timezone America/New_York"),
  );
}

const isSummer = (time: Minute) => [5, 6, 7].includes(monthOf(time) % 12);

/** Gives a series for each place in the table. */
export async function readWeather(table: ContextTable, hints: ContextHints, zoneAt: ZoneAt) {
  const { columns, layout } = table;
  // Open-Meteo's first table is of its places, and the times are in the later ones.
  const dates = columns.has('utcoffsetseconds') ? [0, 1] : timeColumns(columns, hints);
  if (dates.length === 0) throw new InputError('it has no column of times; name one with --time-column');
  const times = await timeReaderFor(table, hints, (column) => dates.includes(column));
  const rows = new WeatherRows(columns, hints, times);
  const lines = await forEachRow(table, rows);

  const context: ReadContext = { table, hints, zoneAt, rejects: rows.rejects, warnings: new Set() };
  const given = hints.units ?? (layout === 'ghcn-elements' ? 'tenths' : undefined);
  const series = [...new Set(rows.sites.map(({ measured }) => measured))].flatMap((measured) => {
    const sites = rows.sites.filter((site) => site.measured === measured);
    const written = measured.map((item, at) => ({
      ...item,
      values: sites.flatMap((site) => site.rows.map(({ values }) => values[at]!)),
    }));
    const hasSummer = sites.some(
      (site) => site.rows.filter(({ time }) => isSummer(time)).length > site.rows.length / 10,
    );
    const converters = convertersFor(written, { given, isGhcn: layout.startsWith('ghcn'), hasSummer }, (text) =>
      context.warnings.add(text),
    );
    return sites.map((site) => localSeriesOf(site, converters, context)).filter(({ days }) => days.size > 0);
  });
  const rejects = context.rejects.sort((a, b) => a.line - b.line);
  if (series.length === 0)
    throw nothingRead('weather', rejects, 'it has no readings of temperature, rain or snow; check what was exported');
  const days = series.flatMap((item) => [...item.days.keys()]);
  return { series, lines, first: minOf(days), last: maxOf(days), rejects, warnings: [...context.warnings] };
}
