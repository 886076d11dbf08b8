import { counted, firstFew } from '../../../util/text.js';
import type { Inspection, RejectRow } from '../api.js';
import { datesText, figure, sentence, stampText } from '../format.js';
import { Notice, Tile } from './states.js';
import { type Column, Table } from './table.js';

export const REJECT_COLUMNS: readonly Column<RejectRow>[] = [
  { heading: 'Line', look: 'figure', cell: ({ line }) => figure(line) },
  { heading: 'Why it is rejected', look: 'wrap', cell: ({ reason }) => reason },
  { heading: 'Text', look: 'wrap', cell: ({ text }) => <code>{text}</code> },
];

const COUNT_COLUMNS: readonly Column<Inspection['firstCounts'][number]>[] = [
  { heading: 'Station', look: 'wrap', cell: ({ station }) => station },
  { heading: 'Time', look: 'wrap', cell: ({ timestamp }) => stampText(timestamp) },
  { heading: 'Vehicles', look: 'figure', cell: ({ volume }) => figure(volume) },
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
  { heading: 'Column', look: 'wrap', cell: ([, headings]) => firstFew(headings, 4) },
  { heading: 'Read as', look: 'wrap', cell: ([role]) => role },
];

/** What `atrwatch inspect` would say of a file. */
export function Preview({ inspection }: { inspection: Inspection }) {
  const { reason, counts, stations, newStations, intervals, first, last, rejected, blank, tables, doubts } = inspection;
  return (
    <>
      {reason !== null && <Notice tone="bad">This file cannot be read: {reason}.</Notice>}
      {doubts.map((doubt) => (
        <Notice key={doubt} tone="warn">
          {sentence(doubt)}
        </Notice>
      ))}
      {reason === null && (
        <div class="tiles">
          <Tile label="Counts" value={figure(counts)}>
            of {intervals.join(' and ')} minutes
          </Tile>
          <Tile label="Stations" value={figure(stations.length)}>
            {newStations === 0 ? 'all known' : `${figure(newStations)} new`}
          </Tile>
          <Tile label="Rejected" value={figure(rejected)}>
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
