import { DAY, HOUR, MAX_TIME, MIN_TIME, type Minute, MS_PER_MINUTE, timeOfDay } from '../../domain/time.js';
import { isAmount, type Measure } from '../../domain/weather.js';
import { InputError, type Reject } from '../../formats/errors.js';
import { type ContextTable, nothingRead } from '../find-context.js';
import type { ContextHints } from '../hints.js';
import type { ZoneAt } from '../times.js';
import { localTime, offsetIn, timeColumns, timeReaderFor, unknownZone } from '../times.js';
import { DayGrids, stepOf, type WeatherSeries, warmestHour } from './series.js';
import { convertersFor, rangeProblem } from './units.js';
import { type SiteRows, type WeatherRow, WeatherRows } from './weather-rows.js';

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

type Converters = readonly ((value: number) => number)[];

function seriesOf(site: SiteRows, converters: Converters, context: ReadContext) {
  const { table, hints, rejects } = context;
  const { isDaily, step, clock, local, hasNoZone } = clockOf(site, context);
  const grids = new DayGrids(isDaily ? DAY : HOUR, step);
  // Open-Meteo's hourly amounts are those of the hour before.
  const isSumBefore = !isDaily && (hints.timeMarks ?? (table.layout === 'open-meteo' ? 'end' : 'start')) === 'end';
  const moments = new Map<Minute, { row: WeatherRow; values: Partial<Record<Measure | 'temperature', number>> }>();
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
function localSeriesOf(site: SiteRows, converters: Converters, context: ReadContext): WeatherSeries {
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

const isSummer = (time: Minute) => [5, 6, 7].includes(new Date(time * MS_PER_MINUTE).getUTCMonth());

/** Reads a table of weather: a series for each place in it. */
export async function readWeather(table: ContextTable, hints: ContextHints, zoneAt: ZoneAt) {
  const { columns, splitting, firstLine, layout } = table;
  const width = columns.all.length;
  const hasPlaces = columns.has('utcoffsetseconds');
  const dates = hasPlaces ? [0, 1] : timeColumns(columns, hints);
  if (dates.length === 0) throw new InputError('it has no column of times; name one with --time-column');
  const times = await timeReaderFor({ splitting, firstLine, width }, hints, (column) => dates.includes(column));
  const rows = new WeatherRows(columns, hints, times);
  const lines = await splitting.read(rows, { line: firstLine, width });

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
  const [first, last] = [
    days.reduce((a, b) => Math.min(a, b), MAX_TIME),
    days.reduce((a, b) => Math.max(a, b), MIN_TIME),
  ];
  return { series, lines, first, last, rejects, warnings: [...context.warnings] };
}
