import { type Content, headOf, seekableOf } from '../../formats/containers/content.js';
import { LIMITS, megabytes } from '../../formats/limits.js';
import { InputError, TruncatedInput } from '../../formats/refusal.js';
import type { Row, Table } from '../../formats/tables/table.js';
import { encodingOf, textOfBytes } from '../../formats/tables/text.js';
import { messageOf } from '../../util/errors.js';
import { heldTable } from './held-table.js';

const PLACE = ['location_id', 'latitude', 'longitude', 'utc_offset_seconds', 'timezone'];
const TELLING = /"(utc_offset_seconds|hourly_units|daily_units)"\s*:|"(hourly|daily)"\s*:\s*\{/;
/** A comment or a Markdown fence, as pasted JSON has. */
const REMARK = /^[ \t]*(\/\/|#|```).*$/gm;

type Fields = Readonly<Record<string, unknown>>;

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value !== null ? (value as Fields) : {});
const cell = (value: unknown) => String(value ?? '');

function blockRows(answer: Fields, block: string, id: number): Row[] {
  const units = fieldsOf(answer[`${block}_units`]);
  const { time, ...rest } = fieldsOf(answer[block]);
  if (!Array.isArray(time)) return [];
  const columns = Object.entries(rest).map(([name, values]) => {
    if (!Array.isArray(values) || values.length !== time.length)
      throw new InputError(`its ${block} ${name} does not have a value for each time; download it again`);
    return { heading: units[name] ? `${name} (${cell(units[name])})` : name, values };
  });
  return [
    ['location_id', 'time', ...columns.map(({ heading }) => heading)],
    ...time.map((own, at) => [id, own, ...columns.map(({ values }) => values[at])].map(cell)),
  ];
}

/** Open-Meteo's answer for one place or several, laid out as its CSV is. The rows are numbered in that order. */
export function openMeteoTable(json: unknown): Table {
  const answers = [json].flat().map(fieldsOf);
  const rows = [
    PLACE,
    ...answers.map((answer, id) => [id, ...PLACE.slice(1).map((name) => answer[name])].map(cell)),
    ...answers.flatMap((answer, id) => ['hourly', 'daily'].flatMap((block) => blockRows(answer, block, id))),
  ];
  return heldTable(
    'JSON',
    rows.map((cells, at) => ({ cells, line: at + 1 })),
  );
}

/** Undefined for any other text. */
export async function openMeteoJsonTable(content: Content): Promise<Table | undefined> {
  const head = await headOf(content, 4096);
  const encoding = encodingOf(head);
  const text = textOfBytes(head, encoding).replace(REMARK, '');
  if (!/^\s*[[{]/.test(text) || !TELLING.test(text)) return undefined;
  const bytes = await seekableOf(content);
  if (bytes.size > LIMITS.heldBytes)
    throw new InputError(`it is more than ${megabytes(LIMITS.heldBytes)} of JSON; download it as CSV`);
  const whole = textOfBytes(await bytes.read(0, bytes.size), encoding).replace(REMARK, '');
  try {
    return openMeteoTable(JSON.parse(whole.replace(/(?<=[[,:]\s*)NaN(?=\s*[,\]}])/gi, 'null')));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new TruncatedInput(`it is not valid JSON; check that the download finished (${messageOf(error)})`);
  }
}
