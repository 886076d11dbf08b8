import type { Part } from './containers/parts.js';
import type { Role, RowReader } from './layouts/layout.js';
import type { Recognised } from './layouts/recognise.js';
import type { Choices } from './read-table.js';
import type { Row, Table } from './tables/table.js';

/** How one table of a file was read. */
export interface Dialect extends Choices, Pick<Part, 'part' | 'containers'>, Pick<Table, 'format' | 'encoding'> {
  readonly delimiter: string;
  readonly headerLine: number;
  readonly header: Row;
  readonly layout: string;
  /** Whether its stations are named by its file. */
  readonly isUnnamed: boolean;
  /** The site that its path or title named, and that title. */
  readonly site?: string | undefined;
  readonly title?: string | undefined;
  /** What each column is, or '' where it is not read. */
  readonly roles: readonly string[];
}

function rolesOf({ length }: Row, reader: RowReader | undefined): string[] {
  const roles = Array.from({ length }, (): string[] => []);
  for (const [role, columns] of Object.entries(reader?.roles ?? {}) as [Role, readonly number[]][])
    for (const column of columns) roles[column]?.push(role);
  for (const { column } of reader?.volumes ?? []) roles[column]?.push('volume');
  return roles.map((own) => own.join(' and '));
}

export function dialectOf(
  { part, containers }: Part,
  { format, encoding }: Table,
  { layout, columns, splitting, headerLine }: Recognised,
  reader: RowReader | undefined,
): Dialect {
  return {
    part,
    containers,
    format,
    encoding,
    delimiter: splitting.delimiter,
    headerLine,
    header: columns.headings,
    isUnnamed: reader?.isUnnamed ?? false,
    layout: reader?.shape ?? layout.name,
    roles: rolesOf(columns.headings, reader),
  };
}
