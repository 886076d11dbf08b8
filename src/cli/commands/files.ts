import type { FILES_OPTIONS } from '../../app/options/counts.js';
import { stateFolder } from '../../app/options/resolved.js';
import {
  CORRECTION_COLUMNS,
  CORRECTION_FIELDS,
  FILE_COLUMNS,
  FILE_FIELDS,
  REJECT_COLUMNS,
  REJECT_FIELDS,
  SECOND_PASS_COLUMNS,
  SECOND_PASS_FIELDS,
} from '../../render/lists.js';
import type { Fields } from '../../render/rows.js';
import { type Column, paragraph, sections, table } from '../../render/text.js';
import type { ReadStore } from '../../store/store.js';
import { UsageError } from '../../util/errors.js';
import { counted, grouped } from '../../util/text.js';
import type { Action, Invocation } from '../command.js';
import { printList, printRow } from '../output/formats.js';
import { note, shownPath } from '../output/terminal.js';
import { reading, requireState, writing } from '../state.js';

type Options = Invocation<typeof FILES_OPTIONS>['options'];

const ROWS_SHOWN = 40;

interface Listing<Item> {
  read(files: ReadStore['files']): readonly Item[];
  readonly fields: Fields<Item>;
  readonly columns: readonly Column<Item>[];
  readonly ifNone: string;
  /** What is too long for a cell, and goes under the table. */
  readonly remarks?: (item: Item) => string[];
}

async function list<Item extends { path: string }>(options: Options, listing: Listing<Item>): Promise<void> {
  const { read, fields, columns, ifNone, remarks } = listing;
  const items = await reading(options, async ({ files }) => read(files));
  if (items.length === 0) note(ifNone);
  return printList(options, fields, items, (canvas) => {
    const shown = (options.all ? items : items.slice(-ROWS_SHOWN)).map((item) => ({
      ...item,
      path: shownPath(item.path),
    }));
    const rest =
      shown.length < items.length
        ? [canvas.dim(`These are the latest ${shown.length} of ${grouped(items.length)}; --all lists them all.`)]
        : [];
    const under = shown.flatMap((item) => remarks?.(item) ?? []).flatMap((text) => paragraph(text, canvas));
    return sections([...table(columns, shown, canvas), ...rest], under);
  });
}

async function forgetFile(given: string, options: Options): Promise<number> {
  requireState(options);
  const { forget } = await import('../../app/forget.js');
  return writing('forget', options, async (session) => {
    const { file, ...figures } = await forget(session, given);
    const { stations, stationsGone, cleared, raised, stillHeldBy, holidaysOff } = figures;
    const row = { file: file.path, counts: file.counts, corrected: file.corrected, ...figures, id: file.id };
    const sentences = [
      `Forgot ${shownPath(file.path)}, which had added ${counted(file.counts, 'count')} and corrected ${file.corrected} at ${counted(stations, 'station')}.`,
      stationsGone > 0 && `${counted(stationsGone, 'station has', 'stations have')} no counts left.`,
      `${counted(cleared, 'anomaly', 'anomalies')} cleared, ${raised} raised.`,
      stillHeldBy !== null &&
        `The same bytes were taken before, and those counts stay. To undo that too: files --forget ${stillHeldBy}.`,
      holidaysOff !== null && `The holidays of ${holidaysOff} came with it, and are off again.`,
      'The file itself is untouched, and the watcher passes over it unless its content changes.',
    ];
    if (file.held !== null) sentences.splice(0, 3, `Forgot ${shownPath(file.path)}, which held ${file.held}.`);
    const message =
      file.status === 'refused'
        ? `Forgot that ${shownPath(file.path)} was refused. Nothing of it was stored.`
        : sentences.filter(Boolean).join(' ');
    await printRow(options, row, (canvas) => paragraph(message, canvas));
    return 0;
  });
}

export const run: Action<typeof FILES_OPTIONS> = async ({ options }) => {
  if ([options.rejects, options.corrections, options.clockChanges, options.forget].filter(Boolean).length > 1)
    throw new UsageError('give only one of --rejects, --corrections, --clock-changes and --forget');
  if (options.forget !== undefined) return forgetFile(options.forget, options);
  if (options.rejects)
    await list(options, {
      read: (files) => files.rejectsOf(files.finishedIds()),
      fields: REJECT_FIELDS,
      columns: REJECT_COLUMNS,
      ifNone: 'No row has been rejected.',
    });
  else if (options.corrections)
    await list(options, {
      read: (files) => files.correctionsOf(files.finishedIds()),
      fields: CORRECTION_FIELDS,
      columns: CORRECTION_COLUMNS,
      ifNone: 'No volume has been replaced.',
    });
  else if (options.clockChanges)
    await list(options, {
      read: (files) => files.secondPassesOf(files.finishedIds()),
      fields: SECOND_PASS_FIELDS,
      columns: SECOND_PASS_COLUMNS,
      ifNone: 'No count is of an hour that the clocks repeated. Only offsets or --timezone can tell.',
    });
  else
    await list(options, {
      read: (files) => files.list(),
      fields: { ...FILE_FIELDS, id: ({ id }) => id },
      columns: FILE_COLUMNS,
      ifNone: `No file has been read into ${stateFolder(options)} yet.`,
      remarks: ({ path, reason, warnings }) =>
        [...(reason ? [reason] : []), ...warnings].map((text) => `${path}: ${text}`),
    });
  return 0;
};
