import { formatDate } from '../domain/time.js';
import type { Dialect } from '../formats/dialect.js';
import type { InspectedStation, Inspection } from '../pipeline/inspection.js';
import { counted, grouped, printable, tidy } from '../util/text.js';
import { figuresOf, firstCountsOf, REJECTS_SHOWN, spanOf } from './inspection.js';
import { cellsText } from './summary.js';
import { type Canvas, type Column, paragraph, sections, table } from './text.js';

const STATIONS_SHOWN = 10;
const TABLES_SHOWN = 3;

const DELIMITERS: Readonly<Record<string, string>> = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'pipes' };
const ORDERS = { mdy: 'month first', dmy: 'day first', ymd: 'year first' };
const MARKS = { start: 'open their interval', end: 'close their interval', within: 'lie within their interval' };

/** One line a column, but a day's worth of volume columns in one. */
function columnLines({ header, roles }: Dialect, canvas: Canvas): string[] {
  const lines: { columns: string; heading: string; role: string }[] = [];
  for (let from = 0, until = 1; from < header.length; from = until++) {
    while (roles[until] === roles[from]) until++;
    if (until - from < 8) until = from + 1;
    const [first, last] = [from, until - 1].map((column) => tidy(header[column] ?? ''));
    const isOne = until === from + 1;
    if (isOne && first === '' && roles[from] === '') continue;
    lines.push({
      columns: isOne ? `${until}` : `${from + 1}-${until}`,
      heading: isOne || !first ? first! : `${first} … ${last}`,
      role: roles[from] || 'not read',
    });
  }
  const columns: Column<(typeof lines)[number]>[] = [
    { heading: 'column', cell: ({ columns }) => columns, align: 'right' },
    { heading: 'heading', cell: ({ heading }) => heading, cut: 'start' },
    { heading: 'taken for', cell: ({ role }) => role },
  ];
  return table(columns, lines, canvas);
}

function facts(pairs: readonly (readonly [label: string, text: string])[], canvas: Canvas): string[] {
  return pairs
    .filter(([, text]) => text !== '')
    .flatMap(([label, text]) =>
      paragraph(text, { ...canvas, width: canvas.width - 10 }).map(
        (line, at) => `${(at === 0 ? label : '').padEnd(10)}${line}`,
      ),
    );
}

function tableLines(dialect: Dialect, canvas: Canvas): string[] {
  const { part, containers, format, encoding, delimiter, headerLine, layout, dateOrder, decimal, timeMarks } = dialect;
  const list = (...items: (string | false | undefined)[]) => items.filter(Boolean).join(', ');
  const separated = delimiter !== '' && `with ${DELIMITERS[delimiter] ?? `"${printable(delimiter)}"`}`;
  const header = headerLine > 0 ? `header on line ${headerLine}` : delimiter !== '' && 'no header';
  const lines = facts(
    [
      ['table', part],
      ['form', list(format, separated, encoding, ...containers.toReversed().map((container) => `in ${container}`))],
      ['layout', list(layout, header)],
      ['times', list(timeMarks && MARKS[timeMarks], dateOrder && ORDERS[dateOrder])],
      ['numbers', list(decimal && `decimal ${decimal}`)],
    ],
    canvas,
  );
  return sections(lines, columnLines(dialect, canvas));
}

const STATION_COLUMNS: readonly Column<InspectedStation>[] = [
  { heading: 'station', cell: ({ id }) => id },
  { heading: 'name', cell: ({ name }) => name, cut: 'end' },
  { heading: 'counts', cell: ({ counts }) => grouped(counts), align: 'right' },
  { heading: 'first', cell: ({ first }) => formatDate(first) },
  { heading: 'last', cell: ({ last }) => formatDate(last) },
];

function contentLines(inspection: Inspection, canvas: Canvas): string[] {
  const { stations } = inspection;
  const { first, last, intervals } = spanOf(inspection);
  const figures = figuresOf(inspection);
  const more = stations.length - STATIONS_SHOWN;
  return sections(
    facts(
      [
        ['interval', intervals.length === 0 ? '' : `${intervals.join(' and ')} minutes`],
        ['dates', first === null ? '' : `${first} to ${last}`],
        [
          'holds',
          `${cellsText({ ...figures, skipped: 0, secondPass: 0 }, 'count')} at ${counted(stations.length, 'station')}`,
        ],
      ],
      canvas,
    ),
    [
      ...table(STATION_COLUMNS, stations.slice(0, STATIONS_SHOWN), canvas),
      ...(more > 0 ? [canvas.dim(`and ${grouped(more)} more; --format csv lists them all`)] : []),
    ],
    stations.length === 0
      ? []
      : [
          canvas.bold('First counts'),
          ...firstCountsOf(inspection).map(({ station, timestamp, volume }) => `  ${station}  ${timestamp}  ${volume}`),
        ],
  );
}

export function inspectionText(inspection: Inspection, canvas: Canvas): string[] {
  const { mapping, dialects, refusal, rejects, doubts } = inspection;
  const bullets = (title: string, items: readonly string[]) =>
    items.length === 0
      ? []
      : [
          canvas.bold(title),
          ...items.flatMap((text) =>
            paragraph(printable(text), { ...canvas, width: canvas.width - 4 }).map(
              (line, at) => `  ${at === 0 ? '-' : ' '} ${line}`,
            ),
          ),
        ];
  const moreTables = dialects.length - TABLES_SHOWN;
  return sections(
    facts([['mapping', printable(mapping)]], canvas),
    ...dialects.slice(0, TABLES_SHOWN).map((dialect) => tableLines(dialect, canvas)),
    moreTables > 0 ? [canvas.dim(`and ${counted(moreTables, 'more table')}; --format json has them all`)] : [],
    refusal === undefined ? contentLines(inspection, canvas) : [],
    bullets(
      rejects.length > REJECTS_SHOWN ? `The first ${REJECTS_SHOWN} of ${grouped(rejects.length)} rejected` : 'Rejected',
      rejects.slice(0, REJECTS_SHOWN).map(({ line, reason }) => `line ${line}: ${reason}`),
    ),
    doubts.length === 0 && refusal === undefined ? ['No doubts.'] : bullets('Doubts', doubts),
  );
}
