import { type Content, headOf, seekableOf } from '../../formats/containers/content.js';
import { InputError, TruncatedInput } from '../../formats/errors.js';
import { LIMITS, megabytes } from '../../formats/limits.js';
import { type NumberedRow, type Row, SAMPLE_ROWS, type Table } from '../../formats/tables/table.js';
import { linesOf, textOf, textOfBytes } from '../../formats/tables/text.js';
import { messageOf } from '../../util/errors.js';
import { isObject } from '../../util/guards.js';

/** A table of rows that are in memory. */
const memoryTable = (format: Table['format'], rows: readonly NumberedRow[]): Table => ({
  format,
  splittings: () => [
    {
      delimiter: '',
      sample: rows.slice(0, SAMPLE_ROWS),
      async read(sink, from) {
        for (const { cells, line } of rows) if (line >= from.line) sink.add(cells, line);
        return rows.at(-1)?.line ?? 0;
      },
    },
  ],
});

// NOAA's GHCN daily data in its own two forms, as its readme.txt sets them out. Both have a value to a record.

const ELEMENT_HEADINGS = ['ID', 'DATE', 'ELEMENT', 'DATA_VALUE', 'M_FLAG', 'Q_FLAG', 'S_FLAG', 'OBS_TIME'];
const STATION = '[A-Z]{2}[A-Z\\d-]{9}';
const ELEMENT_ROW = new RegExp(`^${STATION},\\d{8},[A-Z][A-Z\\d]{3},-?\\d+(,|$)`);
const MONTH_LINE = new RegExp(`^(${STATION})(\\d{6})([A-Z][A-Z\\d]{3})[ \\d-]{4}\\d`);

/** The files by station and by year have no header. */
export const elementHeadings = (row: Row): Row | undefined =>
  ELEMENT_ROW.test(row.join()) ? ELEMENT_HEADINGS.slice(0, row.length) : undefined;

/** A `.dly` file: a line for each station, month and element, with a value and three flags for each of 31 days. */
export async function monthLinesTable(content: Content): Promise<Table | undefined> {
  if (!MONTH_LINE.test((await headOf(content, 32)).toString('latin1', 0, 32))) return undefined;
  const rows = [{ cells: ELEMENT_HEADINGS.slice(0, 6), line: 0 }];
  let line = 0;
  for await (const lines of linesOf(textOf(content.chunks())))
    for (const text of lines) {
      const [, station, month, element] = MONTH_LINE.exec(text) ?? [];
      line++;
      if (!station || !element) rows.push({ cells: ['', text], line });
      else
        for (let day = 1; day <= 31; day++) {
          const cell = text.slice(13 + 8 * day, 21 + 8 * day);
          const [date, value] = [`${month}${String(day).padStart(2, '0')}`, cell.slice(0, 5).trim()];
          if (value !== '-9999' && value !== '')
            rows.push({ cells: [station, date, element, value, '', cell[6] ?? ''], line });
        }
    }
  return memoryTable('fixed-width text', rows);
}

const PLACE = ['location_id', 'latitude', 'longitude', 'utc_offset_seconds', 'timezone'];
const SIGNATURE = /"(utc_offset_seconds|hourly_units|daily_units)"\s*:|"(hourly|daily)"\s*:\s*\{/;
/** A comment or a Markdown fence, as pasted JSON has. */
const COMMENT = /^[ \t]*(\/\/|#|```).*$/gm;

const fieldsOf = (value: unknown) => (isObject(value) ? value : {});
const cell = (value: unknown) => String(value ?? '');

function blockRows(response: Record<string, unknown>, block: string, id: number): Row[] {
  const units = fieldsOf(response[`${block}_units`]);
  const { time, ...rest } = fieldsOf(response[block]);
  if (!Array.isArray(time)) return [];
  const columns = Object.entries(rest).map(([name, values]) => {
    if (!Array.isArray(values) || values.length !== time.length)
      throw new InputError(`its ${block} ${name} does not have a value for each time; download it again`);
    return { heading: units[name] ? `${name} (${cell(units[name])})` : name, values };
  });
  return [
    ['location_id', 'time', ...columns.map(({ heading }) => heading)],
    ...time.map((stamp, at) => [id, stamp, ...columns.map(({ values }) => values[at])].map(cell)),
  ];
}

/** Open-Meteo's response for one place or several, laid out as its CSV is. The rows are numbered in that order. */
export function openMeteoTable(json: unknown): Table {
  const responses = [json].flat().map(fieldsOf);
  const rows = [
    PLACE,
    ...responses.map((response, id) => [id, ...PLACE.slice(1).map((name) => response[name])].map(cell)),
    ...responses.flatMap((response, id) => ['hourly', 'daily'].flatMap((block) => blockRows(response, block, id))),
  ];
  const numbered = rows.map((cells, at) => ({ cells, line: at + 1 }));
  return memoryTable('JSON', numbered);
}

/** Undefined for any other text. */
export async function openMeteoJsonTable(content: Content): Promise<Table | undefined> {
  const head = await headOf(content, 4096);
  const text = textOfBytes(head).replace(COMMENT, '');
  if (!/^\s*[[{]/.test(text) || !SIGNATURE.test(text)) return undefined;
  const bytes = await seekableOf(content);
  if (bytes.size > LIMITS.inMemoryBytes)
    throw new InputError(`it is more than ${megabytes(LIMITS.inMemoryBytes)} of JSON; download it as CSV`);
  const whole = textOfBytes(await bytes.read(0, bytes.size)).replace(COMMENT, '');
  try {
    return openMeteoTable(JSON.parse(whole.replace(/(?<=[[,:]\s*)NaN(?=\s*[,\]}])/gi, 'null')));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new TruncatedInput(`it is not valid JSON; check that the download finished (${messageOf(error)})`);
  }
}
