import { statSync } from 'node:fs';
import { join } from 'node:path';
import { aadtSettingsIn, Estimates } from '../../app/aadt.js';
import { annualReport } from '../../app/estimated-figures.js';
import { type ANNUAL_OPTIONS, YEAR } from '../../app/options/programme.js';
import { annualFile } from '../../render/annual-report.js';
import { reasonsForNone } from '../../render/estimates.js';
import { UsageError } from '../../util/errors.js';
import { counted, grouped, quoted } from '../../util/text.js';
import type { Action } from '../command.js';
import { save } from '../output/save.js';
import { note } from '../output/terminal.js';
import { noteIfEmpty, showing } from '../state.js';

function filesOf(out: string | undefined, year: number): [path: string, format: 'html' | 'xlsx'][] {
  const usual = `traffic-${year}`;
  const isFolder = out !== undefined && (/[\\/]$/.test(out) || statSync(out, { throwIfNoEntry: false })?.isDirectory());
  const name = out === undefined ? usual : isFolder ? join(out, usual) : out;
  if (/\.(html?|xlsx)$/i.test(name)) return [[name, /x$/i.test(name) ? 'xlsx' : 'html']];
  if (/\.[a-z]+$|^-$/i.test(name))
    throw new UsageError(
      `--out must end in .html or .xlsx, or be a name for both; for CSV or JSON: report --figures --year ${year}`,
    );
  return (['html', 'xlsx'] as const).map((format) => [`${name}.${format}`, format]);
}

export const run: Action<typeof ANNUAL_OPTIONS> = async ({ options, words: [word = ''] }) => {
  const year = YEAR.safeParse(word).data;
  if (year === undefined) throw new UsageError(`annual needs a year such as 2024, not ${quoted(word)}`);
  if (options.format !== undefined)
    throw new UsageError(
      `annual writes a page and a workbook; for --format ${options.format}: report --figures --year ${year}`,
    );
  const files = filesOf(options.out, year);
  const settings = await aadtSettingsIn(options);

  return showing(options, async (store) => {
    if (noteIfEmpty(store, options)) return 1;
    const report = store.read(() => annualReport(store, new Estimates(store, settings), { ...options, year }));
    for (const [path, format] of files) save(path, await annualFile(report, format));
    const estimated = report.rows.filter(({ estimate }) => estimate.aadt !== null);
    note(
      `Wrote ${files.map(([path]) => path).join(' and ')}: ${counted(report.rows.length, report.level)}, ${grouped(estimated.length)} with an AADT.`,
    );
    const estimates = report.rows.map(({ estimate }) => estimate);
    for (const reason of reasonsForNone(estimates, report.level)) note(reason);
    return 0;
  });
};
