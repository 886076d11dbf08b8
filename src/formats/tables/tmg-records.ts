import { type Row, type Table, type Text, undelimited } from './table.js';
import { linesOf, textOf } from './text.js';

// FHWA's hourly volume record. The 2001 Traffic Monitoring Guide gives it 141 characters and a two-digit year; the
// 2013 and 2016 guides give it 143 and a four-digit year.

const HOURS = Array.from({ length: 24 }, (_, hour) => `hour_${String(hour).padStart(2, '0')}`);

/** The fields in order, by the names that FHWA gives them in its pipe-delimited files. */
export const TMG_HEADINGS: Row = [
  'record_type',
  'state_code',
  'f_system',
  'station_id',
  'travel_dir',
  'travel_lane',
  'year_record',
  'month_record',
  'day_record',
  'day_of_week',
  ...HOURS,
  'restrictions',
];

const widthsWith = (year: number) => [1, 2, 2, 6, 1, 1, year, 2, 2, 1, ...HOURS.map(() => 5), 1];
const WIDTHS = new Map([141, 143].map((length) => [length, widthsWith(length - 139)]));
const RECORD = /^3[ \d]\d.{8}\d\d[ \d]{7}[ \d-]{120}[ \d-]{0,2}.$/;

/** An editor may have trimmed a blank restriction code, or a program padded the line. */
function cellsOf(line: string): Row | undefined {
  const trimmed = line.trimEnd();
  const widths = WIDTHS.get(line.length) ?? WIDTHS.get(trimmed.length) ?? WIDTHS.get(trimmed.length + 1);
  let end = 0;
  return widths?.map((width) => {
    end += width;
    return line.slice(end - width, end).trim();
  });
}

/** Undefined unless the text is made of such records. */
export function tmgRecordTable({ content, linesBefore, charset, lines }: Text): Table | undefined {
  const filled = lines.filter((line) => line.trim() !== '').slice(0, 20);
  const isRecord = (line: string) => RECORD.test(line.trimEnd().padEnd(141)) && !/[,;|\t]/.test(line);
  if (filled.filter((line) => line.length >= 140 && isRecord(line)).length * 2 < Math.max(1, filled.length))
    return undefined;
  const sample = lines.map((line, index) => ({ cells: cellsOf(line) ?? [], line: index + 1 }));
  return {
    format: 'fixed-width text',
    charset,
    splittings: undelimited([{ cells: TMG_HEADINGS, line: 0 }, ...sample], async (sink) => {
      let number = linesBefore;
      for await (const some of linesOf(textOf(content.chunks(), charset)))
        for (const line of some) {
          const cells = cellsOf(line);
          number++;
          if (cells) sink.add(cells, number);
          else if (line.trim() !== '')
            sink.rejectRow(line, number, `the record has ${line.length} characters, and not 141 or 143`);
        }
      return number;
    }),
  };
}
