import { useMemo } from 'preact/hooks';
import { formatPercent, signedPercent } from '../../../util/format-number.js';
import { counted } from '../../../util/text.js';
import { type ReportRow, useApi, useOverview } from '../api.js';
import { Await, Downloads, Empty } from '../components/common.js';
import { SelectFilter, TextFilter } from '../components/filters.js';
import { StateLabel } from '../components/symbols.js';
import { type Column, numberColumn, PAGE, Pager, Table } from '../components/table.js';
import { nameBeside } from '../format.js';
import { stationPath, useQuery, useTitle } from '../router.js';

const ORDERS = { '': 'Anomalies', percent: 'Share', counts: 'Counts', station: 'Id' };

export function StationsView() {
  const overview = useOverview();
  useTitle('Stations');
  const [{ q, sort, offset }] = useQuery();
  const chosen = { q: q?.trim(), sort: sort ?? 'anomalies' };
  const rows = useApi<ReportRow[]>('/reports', { ...chosen, offset, limit: PAGE });
  const states = useMemo(() => new Map(overview.data?.stations.map((row) => [row[0], row[5]])), [overview.data]);
  const columns: Column<ReportRow>[] = [
    {
      heading: 'Station',
      className: 'wrap',
      cell: ({ station, name }) => (
        <>
          <a href={stationPath(station)}>{station}</a>
          <small>{nameBeside(station, name)}</small>
        </>
      ),
    },
    { heading: 'State', cell: ({ station }) => states.has(station) && <StateLabel state={states.get(station)!} /> },
    numberColumn('Incidents', 'incidents', 'figure extra'),
    numberColumn('History', 'history', 'figure extra'),
    numberColumn('Unscored', 'unscored', 'figure extra'),
    numberColumn('Anomalies', 'anomalies'),
    { heading: 'Share', className: 'figure extra', cell: ({ anomalyPercent }) => formatPercent(anomalyPercent) },
    { heading: 'Change', className: 'figure extra', cell: ({ changePercent }) => signedPercent(changePercent) },
  ];
  return (
    <>
      <div class="heading">
        <h1>Stations</h1>
        <span>{rows.data && counted(rows.total, 'station')}</span>
        <div class="actions">
          {rows.total > 0 && (
            <Downloads
              items={[
                ['Report, as a page', '/reports', { ...chosen, format: 'html' }],
                ['Report, for Excel', '/reports', { ...chosen, format: 'xlsx' }],
                ['This table, as CSV', '/reports', { ...chosen, format: 'csv' }],
              ]}
            />
          )}
        </div>
      </div>
      <div class="filters">
        <TextFilter label="Street or id" name="q" hint="Any station" />
        <SelectFilter label="Order by" name="sort" choices={ORDERS} />
      </div>
      <Await on={rows}>
        {(data) => (
          <div class="card">
            {data.length > 0 ? (
              <Table columns={columns} rows={data} />
            ) : q ? (
              <Empty title="No station matches">Try fewer words.</Empty>
            ) : (
              <Empty title="There are no stations yet">
                They come with <a href="/files">the first file</a>.
              </Empty>
            )}
            <Pager total={rows.total} />
          </div>
        )}
      </Await>
    </>
  );
}
