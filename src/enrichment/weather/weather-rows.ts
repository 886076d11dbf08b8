import type { Place } from '../../domain/station.js';
import type { Minute } from '../../domain/time.js';
import type { Reject } from '../../formats/errors.js';
import { ABSENT, Columns, field } from '../../formats/layouts/columns/columns.js';
import { hasUtcWord } from '../../formats/layouts/columns/vocabulary.js';
import type { Row, RowSink } from '../../formats/tables/table.js';
import { placeOfDegrees } from '../../formats/values/place.js';
import type { TimeReader } from '../../formats/values/time.js';
import { isMissing } from '../../formats/values/volume.js';
import { quoted, tidy } from '../../util/text.js';
import { isNonData, widthProblem } from '../find-context.js';
import type { ContextHints } from '../hints.js';
import { namedColumn, timeColumns, timeText } from '../times.js';
import { type Quantity, quantitiesIn, unitIn } from './headings.js';

export interface WeatherRow {
  readonly line: number;
  readonly cells: Row;
  readonly time: Minute;
  /** The minutes by which its time is ahead of UTC, if the file says. */
  readonly offset: number | undefined;
  /** As written, one for each of its table's `measured`. NaN for none. */
  readonly values: readonly number[];
}

/** The rows of one place under one header. */
export interface SiteRows {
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
export class WeatherRows implements RowSink {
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
    const [id, place] = [
      field(cells, plan.site).trim(),
      placeOfDegrees(field(cells, plan.lon), field(cells, plan.lat)),
    ];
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
    const known = this.places.get(id);
    const key = id || (place ? `${place.lat},${place.lon}` : '');
    let site = plan.sites.get(key);
    if (!site) {
      site = {
        name: tidy(field(cells, plan.name)) || (known ? '' : tidy(id)),
        place: place ?? known?.place,
        measured: plan.read,
        rows: [],
      };
      plan.sites.set(key, site);
      this.sites.push(site);
    }
    site.rows.push({
      line,
      cells,
      time,
      values,
      offset: times.offset ?? known?.offset ?? (plan.isUtc ? 0 : undefined),
    });
  }
}
