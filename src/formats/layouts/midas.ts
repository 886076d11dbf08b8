import { tidy } from '../../util/text.js';
import { Columns, field } from './columns/columns.js';
import type { Layout } from './layout.js';
import { plain } from './plain.js';

/** The site is a small table of its own, above the header. */
function siteOf({ titles }: Columns): { id: string; name: string } | undefined {
  const at = titles.findIndex((row) => new Columns(row).has('sitename'));
  const [labels, values] = [new Columns(titles[at] ?? []), titles[at + 1] ?? []];
  const id = [/^legacy.*id$/, /id$/]
    .map((label) =>
      tidy(
        field(
          values,
          labels.keys.findIndex((key) => label.test(key)),
        ),
      ),
    )
    .find(Boolean);
  return id === undefined ? undefined : { id, name: tidy(field(values, labels.find('sitename'))) };
}

/** National Highways' WebTRIS site report. Its time is the last minute that reported in each quarter hour. */
export const midas: Layout = {
  name: 'midas',
  title: 'a WebTRIS (MIDAS) site report',
  dateOrder: 'dmy',

  needs: (columns) => ({
    'Local Date': columns.has('localdate'),
    'Local Time': columns.has('localtime'),
    'Total Carriageway Flow': columns.has('totalcarriagewayflow'),
  }),

  async open(columns, context) {
    const site = siteOf(columns);
    const { station, timeMarks = 'within' } = context.flags;
    const reader = await plain.open(columns, {
      ...context,
      flags: {
        ...context.flags,
        timeMarks,
        station: site?.id ?? station,
        stationColumn: [],
        timeColumn: ['localdate', 'localtime'],
        volumeColumn: ['totalcarriagewayflow'],
      },
    });
    return {
      ...reader,
      layoutName: midas.name,
      usesTitles: site !== undefined,
      isUnnamed: site === undefined,
      series(row, start, line) {
        const all = reader.series(row, start, line);
        return typeof all === 'string' ? all : all.map((series) => ({ ...series, interval: 15 }));
      },
      details: () => ({ name: site?.name ?? '', area: '', place: undefined }),
    };
  },
};
