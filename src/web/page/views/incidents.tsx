import { useState } from 'preact/hooks';
import { KINDS } from '../../../domain/incident.js';
import { DAY, formatDate, parseMoment } from '../../../domain/time.js';
import { counted } from '../../../util/text.js';
import { type IncidentRow, useApi } from '../api.js';
import { Await, Empty } from '../components/common.js';
import { Day, SelectFilter, TextFilter } from '../components/filters.js';
import { IncidentList } from '../components/incident-list.js';
import { PAGE, Pager } from '../components/table.js';
import { kindText } from '../format.js';
import { useQuery, useTitle } from '../router.js';

const SHOWS = {
  '': 'All',
  open: 'Open',
  waiting: 'Open and waiting',
  unseen: 'Not acknowledged',
  all: 'All, dismissed too',
};
const SEVERITIES = { '': 'Any', high: 'High', medium: 'High or medium' };
const KIND_CHOICES = { '': 'Any', ...Object.fromEntries(KINDS.map((kind) => [kind, kindText(kind)])) };

export function IncidentsView() {
  useTitle('Incidents');
  const [{ show, severity, kind, q, station, from, to = '', sort, areaEvent, offset }] = useQuery();
  const [isExpanded, setExpanded] = useState([severity, kind, sort, from, to].some(Boolean));
  const lastDay = parseMoment(to);
  const rows = useApi<IncidentRow[]>('/incidents', {
    severity,
    kind,
    q: q?.trim(),
    station,
    since: from,
    sort,
    areaEvent,
    offset,
    limit: PAGE,
    until: Number.isNaN(lastDay) ? to : formatDate(lastDay + DAY),
    open: show === 'open' || show === 'waiting',
    unseen: show === 'unseen' || show === 'waiting',
    all: show === 'all',
  });
  const isFiltered = [show, severity, kind, q, station, from, to, areaEvent].some(Boolean);
  return (
    <>
      <div class="heading">
        <h1>Incidents</h1>
        <span>
          {rows.data && counted(rows.total, 'incident')}
          {station && ` at ${station}`}
          {areaEvent && ' of one area-wide event'}
        </span>
        {isFiltered && (
          <a class="button" href="/incidents">
            Clear filters
          </a>
        )}
      </div>
      <div class="filters">
        <TextFilter label="Street or id" name="q" hint="Any station" />
        <SelectFilter label="Show" name="show" choices={SHOWS} />
        <button type="button" class="folder" aria-expanded={isExpanded} onClick={() => setExpanded(!isExpanded)}>
          {isExpanded ? 'Fewer filters' : 'More filters'}
        </button>
        <SelectFilter label="Severity" name="severity" choices={SEVERITIES} />
        <SelectFilter label="Kind" name="kind" choices={KIND_CHOICES} />
        <SelectFilter label="Order" name="sort" choices={{ '': 'Latest noticed', worst: 'Worst first' }} />
        <Day label="From" name="from" />
        <Day label="To" name="to" />
      </div>
      <Await on={rows}>
        {(data) => (
          <div class="card roomy">
            {data.length > 0 ? (
              <IncidentList rows={data} />
            ) : (
              <Empty title={isFiltered ? 'No incident matches' : 'No incidents'}>
                {isFiltered ? 'Try fewer filters.' : 'Closures, surges and counter faults will be listed here.'}
              </Empty>
            )}
            <Pager total={rows.total} />
          </div>
        )}
      </Await>
    </>
  );
}
