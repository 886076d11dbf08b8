import { InputError, UnrecognisedInput } from '../errors.js';
import { LIMITS } from '../limits.js';
import { nameSuffixOf } from '../series-name.js';
import type { Table } from '../tables/table.js';
import { textTable } from '../tables/text-table.js';
import { type Content, headOf, seekableOf } from './content.js';
import { beginsWith, contentsOfZip, gunzipped, hashing, isDocument, MAGIC, within } from './members.js';

/** A file, or one file or sheet within it. */
export interface Part extends Pick<Content, 'path' | 'part' | 'containers'> {
  /** What tells an unnamed series in it from those of the other sheets or folders. */
  readonly nameSuffix?: string;
  readonly text?: Content;
  table(): Promise<Table>;
}

const HEAD_BYTES = 256 * 1024;

/** Whether these first bytes are of a format that marks its own end, and so says when it is cut short. */
export const isPacked = (head: Buffer): boolean => beginsWith(head, Object.values(MAGIC).flat());

const UNSUPPORTED = [
  ['\xd0\xcf\x11\xe0', 'an old or password-locked Excel workbook; save it as .xlsx or CSV'],
  ['%PDF-', 'a PDF, not a table; export the counts as CSV'],
  ['7z\xbc\xaf', 'a 7-Zip archive; unpack it, or pack it as zip or gzip'],
  ['Rar!\x1a', 'a RAR archive; unpack it, or pack it as zip or gzip'],
  ['\xfd7zXZ', 'packed with xz; unpack it, or pipe it in as -'],
  ['\x28\xb5\x2f\xfd', 'packed with zstd; unpack it, or pipe it in as -'],
  ['BZh91AY', 'packed with bzip2; unpack it, or pipe it in as -'],
] as const;

const unsupported = (content: Content, what: string): Part => ({
  ...content,
  table: () => Promise.reject(new UnrecognisedInput(`it is ${what}`)),
});

async function* partsOfZip(content: Content, sheet: string | undefined): AsyncGenerator<Part> {
  const { membersOf } = await import('./zip.js');
  const bytes = await seekableOf(content);
  const members = await membersOf(bytes);
  const folderOf = (name: string) => (name.startsWith('__MACOSX/') ? '' : nameSuffixOf(name.split('/').at(-2) ?? ''));
  const hasSites = new Set(members.map(({ name }) => folderOf(name)).filter(Boolean)).size > 1;
  const has = (wanted: string) => members.some(({ name }) => name === wanted);
  if (has('xl/workbook.xml')) {
    const { sheetsOf } = await import('../tables/workbook.js');
    const sheets = await sheetsOf(bytes, members, sheet);
    const isOneOfMany = sheets.filter(({ table }) => table).length > 1;
    for (const { name, table } of sheets) {
      const nameSuffix = isOneOfMany ? nameSuffixOf(name) : '';
      const sheetPart = { ...content, part: within(content.part, `sheet ${name}`), nameSuffix };
      yield table
        ? { ...sheetPart, table: async () => table }
        : unsupported(sheetPart, 'named for something other than volumes; --sheet reads it');
    }
  } else if (isDocument(members))
    yield unsupported(content, 'an office document, but not an .xlsx workbook; save it as .xlsx or CSV');
  else
    for (const { name, content: member } of contentsOfZip(content, members)) {
      try {
        const folder = hasSites ? folderOf(name) : '';
        for await (const inner of partsOf(member, sheet))
          yield { ...inner, nameSuffix: [folder, inner.nameSuffix].filter(Boolean).join('-') };
      } catch (error) {
        throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
      }
    }
}

/** Unpacks content, by its first bytes and never by its name, down to the tables in it. */
export async function* partsOf(content: Content, sheet: string | undefined): AsyncGenerator<Part> {
  if (content.containers.length > LIMITS.nesting)
    throw new InputError(`it is packed more than ${LIMITS.nesting} deep; unpack it first`);
  const head = await headOf(content, HEAD_BYTES);
  const other = UNSUPPORTED.find(([magic]) => beginsWith(head, [magic]));
  if (other) yield unsupported(content, other[1]);
  else if (beginsWith(head.subarray(257), ['ustar\0', 'ustar  \0']))
    yield unsupported(content, 'a tar archive; unpack it, and give the folder');
  else if (beginsWith(head, MAGIC.gzip)) yield* partsOf(gunzipped(content), sheet);
  else if (beginsWith(head, MAGIC.zip)) yield* partsOfZip(content, sheet);
  else if (beginsWith(head, MAGIC.parquet))
    yield { ...content, table: async () => (await import('../tables/parquet.js')).parquetTable(content) };
  else yield { ...content, text: content, table: () => textTable(hashing(content)) };
}
