import { counted, firstFew } from '../../../util/text.js';
import type { Inspection, RejectRow } from '../api.js';
import { datesText, numberText, timestampText } from '../format.js';
import { Notice, Tile, Warnings } from './common.js';
import { type Column, Table } from './table.js';

export const REJECT_COLUMNS: readonly Column<RejectRow>[] = [
  { heading: 'Line', className: 'figure', cell: ({ line }) => numberText(line) },
  { heading: 'Why it is rejected', className: 'wrap', cell: ({ reason }) => reason },
  { heading: 'Text', className: 'wrap', cell: ({ text }) => <code>{text}</code> },
];

const COUNT_COLUMNS: readonly Column<Inspection['firstCounts'][number]>[] = [
  { heading: 'Station', className: 'wrap', cell: ({ station }) => station },
  { heading: 'Time', className: 'wrap', cell: ({ timestamp }) => timestampText(timestamp) },
  { heading: 'Vehicles', className: 'figure', cell: ({ volume }) => numberText(volume) },
];

/** A row for each role, however many columns have it. */
function rolesIn({ tables: [table] }: Inspection) {
  const roles = new Map<string, string[]>();
  for (const { column, heading, role } of table?.columns ?? []) {
    const name = role ?? 'not used';
    roles.set(name, [...(roles.get(name) ?? []), heading || `column ${column}`]);
  }
  return [...roles].sort(([a], [b]) => Number(a === 'not used') - Number(b === 'not used'));
}

const ROLE_COLUMNS: readonly Column<ReturnType<typeof rolesIn>[number]>[] = [
  { heading: 'Column', className: 'wrap', cell: ([, headings]) => firstFew(headings, 4) },
  { heading: 'Read as', className: 'wrap', cell: ([role]) => role },
];

/** What `atrwatch inspect` would say of a file. */
export function Preview({ inspection }: { inspection: Inspection }) {
  const { reason, counts, stations, newStations, intervals, first, last, rejected, blank, tables, doubts } = inspection;
  return (
    <>
      {reason !== null && <Notice tone="bad">This file cannot be read: {reason}.</Notice>}
      <Warnings texts={doubts} />
      {reason === null && (
        <div class="tiles">
          <Tile label="Counts" value={numberText(counts)}>
            of {intervals.join(' and ')} minutes
          </Tile>
          <Tile label="Stations" value={numberText(stations.length)}>
            {newStations === 0 ? 'all known' : `${numberText(newStations)} new`}
          </Tile>
          <Tile label="Rejected" value={numberText(rejected)}>
            {counted(blank, 'blank')}
          </Tile>
          <Tile label="Layout" value={tables[0]?.layout}>
            {datesText(first, last)}
          </Tile>
        </div>
      )}
      <div class="halves">
        {tables.length > 0 && <Table columns={ROLE_COLUMNS} rows={rolesIn(inspection)} />}
        {reason === null && <Table columns={COUNT_COLUMNS} rows={inspection.firstCounts} />}
      </div>
      {inspection.rejects.length > 0 && <Table columns={REJECT_COLUMNS} rows={inspection.rejects} />}
    </>
  );
}
