import type { FILES_OPTIONS } from '../../../app/options/counts.js';
import {
  CORRECTION_COLUMNS,
  CORRECTION_FIELDS,
  FILE_COLUMNS,
  FILE_FIELDS,
  REJECT_COLUMNS,
  REJECT_FIELDS,
  SECOND_PASS_COLUMNS,
  SECOND_PASS_FIELDS,
} from '../../../render/lists.js';
import type { Fields } from '../../../render/rows.js';
import { type Column, paragraph, sections, table } from '../../../render/text.js';
import type { FileEntry } from '../../../store/ledger.js';
import { UsageError } from '../../../util/errors.js';
import { grouped } from '../../../util/text.js';
import type { Action, Invocation } from '../../command.js';
import { dataLines } from '../../output/formats.js';
import { note, print, screen, shownPath } from '../../output/terminal.js';
import { reading } from '../../state.js';

type Options = Invocation<typeof FILES_OPTIONS>['options'];

const ROWS_SHOWN = 40;

interface Listing<Item> {
  readonly items: readonly Item[];
  readonly fields: Fields<Item>;
  readonly columns: readonly Column<Item>[];
  readonly ifNone: string;
  /** What is too long for a cell, and goes under the table. */
  readonly remarks?: (item: Item) => string[];
}

function list<Item extends { path: string }>(
  listing: Listing<Item>,
  { format = 'table', all }: Options,
): Promise<void> {
  const { items, fields, columns, ifNone, remarks } = listing;
  if (items.length === 0) note(ifNone);
  if (format !== 'table') return print(dataLines(format, fields, items));
  const canvas = screen();
  const shown = (all ? items : items.slice(-ROWS_SHOWN)).map((item) => ({ ...item, path: shownPath(item.path) }));
  const rest =
    shown.length < items.length
      ? [canvas.dim(`These are the latest ${shown.length} of ${grouped(items.length)}; --all lists them all.`)]
      : [];
  const under = shown.flatMap((item) => remarks?.(item) ?? []).flatMap((text) => paragraph(text, canvas));
  return print(sections([...table(columns, shown, canvas), ...rest], under));
}

const remarksOn = ({ path, reason, warnings }: FileEntry) =>
  [...(reason ? [reason] : []), ...warnings].map((text) => `${path}: ${text}`);

export const run: Action<typeof FILES_OPTIONS> = ({ options }) => {
  if ([options.rejects, options.corrections, options.clockChanges, options.forget].filter(Boolean).length > 1)
    throw new UsageError('give only one of --rejects, --corrections, --clock-changes and --forget');
  const { forget: file } = options;
  if (file !== undefined) return import('./forgetting.js').then(({ forgetFile }) => forgetFile(file, options));
  return reading(options, async (store) => {
    const ids = store.ledger.settledIds();
    if (options.rejects)
      await list(
        {
          items: store.rejects.of(ids),
          fields: REJECT_FIELDS,
          columns: REJECT_COLUMNS,
          ifNone: 'No row has been rejected.',
        },
        options,
      );
    else if (options.corrections)
      await list(
        {
          items: store.corrections.of(ids),
          fields: CORRECTION_FIELDS,
          columns: CORRECTION_COLUMNS,
          ifNone: 'No volume has been replaced.',
        },
        options,
      );
    else if (options.clockChanges)
      await list(
        {
          items: store.secondPasses.of(ids),
          fields: SECOND_PASS_FIELDS,
          columns: SECOND_PASS_COLUMNS,
          ifNone: 'No count is of an hour that the clocks repeated. Only offsets or --timezone can tell.',
        },
        options,
      );
    else
      await list(
        {
          items: store.ledger.listing(),
          fields: { ...FILE_FIELDS, id: ({ id }) => id },
          columns: [{ heading: 'id', cell: ({ id }) => String(id), align: 'right' }, ...FILE_COLUMNS],
          ifNone: `No file has been read into ${store.folder} yet.`,
          remarks: remarksOn,
        },
        options,
      );
    return 0;
  });
};
