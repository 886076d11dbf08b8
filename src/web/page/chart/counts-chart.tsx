import { useMemo, useState } from 'preact/hooks';
import type { Period } from '../../../domain/incident.js';
import { DAY, formatMoment, HOUR, parseMoment } from '../../../domain/time.js';
import { counted } from '../../../util/text.js';
import { apiUrl, type Forecast, type IncidentRow, type Series, type Station, useApi } from '../api.js';
import { dateText, dayText, figure, monthText, timeText } from '../format.js';
import { Await, Card, Empty } from '../parts/states.js';
import { stationPath } from '../router.js';
import { Plot } from './plot.js';
import { AHEAD, endOf, moved, resized, useRange, wholeOf } from './range.js';
import { levelsOf, type Point, pointsOf, type Scene, withForecast } from './scene.js';

const LENGTHS = { Day: DAY, Week: 7 * DAY, Month: 31 * DAY, Year: 365 * DAY };
const STUDIES_SHOWN = 12;
const NONE: readonly IncidentRow[] = [];

const unitOf = (minutes: number) => (minutes === DAY ? 'day' : minutes === HOUR ? 'hour' : `${minutes} minutes`);

function Reading({ point, scene }: { point: Point; scene: Scene }) {
  const { start, volume, counted: vehicles, low, high, samples, anomalies, ahead } = point;
  const when = (scene.minutes === DAY ? dayText : timeText)(start);
  if (ahead)
    return (
      <span>
        {when}: <b>{figure(ahead.forecast)} forecast</b> · 80% likely within {figure(ahead.low80)}–
        {figure(ahead.high80)}
      </span>
    );
  const parts = [
    low !== null && `usual ${figure(low)}–${figure(high)}, from ${counted(samples ?? 0, 'sample')}`,
    low === null && vehicles !== null && (start < scene.cutoff ? 'history' : 'too little history to judge'),
    anomalies > 0 && (scene.isSummed ? counted(anomalies, 'anomalous count') : 'an anomaly'),
  ];
  return (
    <span>
      {when}: <b>{vehicles === null ? 'no counts' : counted(vehicles, 'vehicle')}</b>
      {volume === null && vehicles !== null && ` in part of the ${unitOf(scene.minutes)}`}
      {parts.map((part) => part && ` · ${part}`)}
    </span>
  );
}

function Legend({ scene: { points, minutes, isSummed, incidents, levels }, sigma }: { scene: Scene; sigma: number }) {
  const keys = {
    line: `Vehicles per ${unitOf(minutes)}`,
    band: points.some(({ low }) => low !== null) && `Usual: mean ± ${sigma} sd`,
    [isSummed ? 'bars' : 'marks']:
      points.some(({ anomalies }) => anomalies > 0) && (isSummed ? 'Number of anomalies' : 'Anomaly'),
    part: points.some(({ volume, counted }) => volume === null && counted !== null) && `Part of the ${unitOf(minutes)}`,
    ahead: points.some(({ ahead }) => ahead) && 'Forecast, 80% interval',
    span: incidents.length > 0 && 'Incident',
    level: levels.length > 0 && 'Expected in it, on average',
  };
  return (
    <>
      {Object.entries(keys).map(
        ([look, text]) =>
          text && (
            <span key={look} class={`key ${look}`}>
              {text}
            </span>
          ),
      )}
    </>
  );
}

/** A station's counts, with their band, anomalies and incidents. Each zoom asks for the detail that fits it. */
export function CountsChart({ title, station, usual }: { title: string; station: Station; usual: Period }) {
  const [range, show] = useRange(station, usual);
  const [point, setPoint] = useState<Point>();
  const period = { since: formatMoment(range.since), until: formatMoment(range.until) };
  const path = stationPath(station.station);
  const series = useApi<Series>(`/dashboard${path}/series`, { ...period, points: innerWidth < 700 ? 700 : 1500 });
  const { data: incidents = NONE } = useApi<IncidentRow[]>('/incidents', {
    station: station.station,
    ...period,
    limit: 500,
  });
  const [length, whole] = [range.until - range.since, wholeOf(station)];
  const per = series.data?.isSummed && unitOf(series.data.minutes);
  const { data: forecast } = useApi<Forecast>(
    series.data && range.until > whole.until ? `${path}/forecast` : null,
    { hours: (AHEAD + DAY) / HOUR, per },
    `${station.counts} ${station.volume}`,
  );
  const scene = useMemo((): Scene | undefined => {
    const { data } = series;
    const cutoff = parseMoment(station.cutoff);
    if (!data) return undefined;
    const points = forecast ? withForecast(pointsOf(data), forecast, data.minutes, range) : pointsOf(data);
    return { ...data, range, cutoff, points, incidents, levels: levelsOf(points, data.minutes, incidents) };
  }, [series.data, forecast, incidents, range.since, range.until, station.cutoff]);

  const button = (label: string, to: Period, name?: string, isOn?: boolean) => (
    <button key={label} type="button" aria-label={name} title={name} aria-pressed={isOn} onClick={() => show(to)}>
      {label}
    </button>
  );
  // From the end of the counts, a shorter view is of the latest ones and not of the forecast.
  const lasting = (own: number) => (range.until >= whole.until ? resized(whole, own, 1) : resized(range, own));
  const controls = (
    <div class="actions">
      <div class="joined">
        {Object.entries(LENGTHS).map(
          ([name, own]) => own < whole.until - whole.since && button(name, lasting(own), undefined, own === length),
        )}
        {button('All', whole, undefined, range.since <= whole.since && range.until >= whole.until)}
      </div>
      <div class="joined">
        {button('‹', moved(range, -0.5), 'Earlier')}
        {button('−', resized(range, 2 * length), 'Zoom out')}
        {button('+', resized(range, length / 2), 'Zoom in')}
        {button('›', moved(range, 0.5), 'Later')}
      </div>
    </div>
  );
  const dates = [...new Set([dateText(range.since), dateText(range.until - 1)])].join(' to ');
  return (
    <Card title={`${title}, ${dates}`} aside={controls}>
      <div class="chart-box" aria-busy={series.isStale}>
        <Await on={{ ...series, data: scene }}>
          {(shown) => (
            <>
              <div class="reading">
                {point ? (
                  <Reading point={point} scene={shown} />
                ) : (
                  <Legend scene={shown} sigma={series.data?.sigma ?? 2} />
                )}
              </div>
              <Plot scene={shown} label={`Chart of the counts, ${dates}`} onRange={show} onPoint={setPoint} />
              {shown.points.length === 0 && !series.isStale && <Empty title="No counts in this period" />}
            </>
          )}
        </Await>
      </div>
      <footer>
        {station.spans.length > 1 && station.spans.length <= STUDIES_SHOWN ? (
          <div class="actions">
            Counted in
            {station.spans.map((span) => {
              const own = wholeOf(span);
              const label = [...new Set([monthText(own.since), monthText(own.until - 1)])].join(' – ');
              return button(
                label,
                endOf(span, 3660 * DAY),
                undefined,
                own.since < range.until && own.until > range.since,
              );
            })}
          </div>
        ) : (
          <span class="extra">Drag across the chart to zoom in, and double-click to go back.</span>
        )}
        <a href={apiUrl(`${path}/export`, period)} download>
          This period as CSV
        </a>
      </footer>
    </Card>
  );
}
