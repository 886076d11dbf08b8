import type { StationFigures } from '../../../analytics/figures/station-figures.js';
import { DAY } from '../../../domain/time.js';
import type { WeatherEffect } from '../../../domain/weather.js';
import { formatPercent } from '../../../util/format-number.js';
import { counted } from '../../../util/text.js';
import { type IncidentRow, type Loaded, type Overview, type Station, useApi } from '../api.js';
import { CountsChart } from '../chart/counts-chart.js';
import { endOf } from '../chart/range.js';
import { Await, Card, Downloads, withFlags } from '../components/common.js';
import { Figures, WeatherEffects } from '../components/figures.js';
import { IncidentList } from '../components/incident-list.js';
import { StateLabel } from '../components/symbols.js';
import { datesText, numberText, sentence } from '../format.js';
import { stationPath, useTitle, withQuery } from '../router.js';

const INCIDENTS_SHOWN = 4;

function Details({ station, overview }: { station: Station; overview: Overview | undefined }) {
  const { station: id, name, area, siblings, counts, volume, anomalies, anomalyPercent, notes } = station;
  const [path, reportPath] = [stationPath(id), `/reports/${encodeURIComponent(id)}`];
  const incidents = useApi<IncidentRow[]>('/incidents', { station: id, limit: INCIDENTS_SHOWN });
  const open = useApi<IncidentRow[]>('/incidents', { station: id, open: true }).data ?? [];
  const others = incidents.data?.filter((one) => !open.some(({ id }) => id === one.id)) ?? [];
  const revision = `${counts} ${volume} ${incidents.total}`;
  const report = useApi<StationFigures & { weatherEffects: WeatherEffect[] }>(reportPath, {}, revision);
  const state = overview?.stations.find(([own]) => own === id)?.[5];
  const recent = endOf(station.spans.at(-1) ?? station, 10 * DAY);
  const facts = [
    name && id,
    area,
    `${counted(counts, 'count')}, ${datesText(station.first, station.last)}`,
    anomalyPercent !== null && `${counted(anomalies, 'anomaly', 'anomalies')} (${formatPercent(anomalyPercent)})`,
  ];
  return (
    <>
      <div class="heading">
        <div>
          <h1>
            {name || id} {state && <StateLabel state={state} />}
          </h1>
          <span>{facts.filter(Boolean).join(' · ')}</span>
        </div>
        <div class="actions">
          {siblings.slice(0, 3).map((other) => (
            <a key={other} class="button" href={stationPath(other)} title="Another direction at this site">
              ⇄ {other}
            </a>
          ))}
          <Downloads
            items={[
              ['Report, as a page', reportPath, { format: 'html' }],
              ['Report, for Excel', reportPath, { format: 'xlsx' }],
              ['All counts, as CSV', `${path}/export`, {}],
              ['Daily totals, as CSV', `${path}/export`, { per: 'day' }],
              ['All counts, as Parquet', `${path}/export`, { format: 'parquet' }],
            ]}
          />
        </div>
      </div>
      <CountsChart title="Counts" station={station} initial={{ ...recent, until: recent.until + 2 * DAY }} />
      {incidents.data && incidents.data.length > 0 && (
        <div class="roomy">
          <Card
            title="Incidents"
            aside={
              incidents.total > INCIDENTS_SHOWN && (
                <a href={withQuery('/incidents', { station: id })}>All {numberText(incidents.total)}</a>
              )
            }
          >
            <IncidentList rows={[...open, ...others]} hasStation={false} />
          </Card>
        </div>
      )}
      {notes.map((note) => (
        <small key={note}>{withFlags(sentence(note))}</small>
      ))}
      <Await on={report}>{(data) => <Figures report={data} />}</Await>
      <WeatherEffects effects={report.data?.weatherEffects ?? []} />
    </>
  );
}

export function StationView({ id, overview }: { id: string; overview: Loaded<Overview> }) {
  useTitle(id);
  const station = useApi<Station>(`/dashboard${stationPath(id)}`);
  return <Await on={station}>{(data) => <Details station={data} overview={overview.data} />}</Await>;
}
