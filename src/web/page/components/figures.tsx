import { useMemo } from 'preact/hooks';
import type { StationFigures } from '../../../analytics/figures/station-figures.js';
import type { WeatherEffect } from '../../../domain/weather.js';
import { calendarChart, profileChart, weekChart } from '../../../render/charts/traffic-charts.js';
import { type Content, html } from '../../../render/html/markup.js';
import { tableHtml } from '../../../render/html/page.js';
import { basisSentence, keyFigures } from '../../../render/key-figures.js';
import { checkTable, WEATHER_NOTE, weatherTable, yearTable } from '../../../render/tables/report-tables.js';
import { cellText, isNumeric, type Value } from '../../../render/tables/table.js';
import { Card, Tile } from './common.js';
import { Table } from './table.js';

/** What a station has learned of the weather. Nothing where it has had none. */
export function WeatherEffects({ effects }: { effects: readonly WeatherEffect[] }) {
  const { title, columns, rows } = weatherTable(effects);
  const drawn = columns.map(({ heading, style }, at) => ({
    heading,
    cell: (row: readonly Value[]) => cellText(row[at]!, style),
    className: isNumeric(style) ? 'figure' : 'wrap',
  }));
  return rows.length === 0 ? null : (
    <div class="roomy">
      <Card title={title}>
        <Table columns={drawn} rows={rows} />
        <small>{WEATHER_NOTE}</small>
      </Card>
    </div>
  );
}

const CALENDAR_YEARS = 12;

/** A part of the HTML report, drawn by the report's own code. */
function ReportHtml({ content }: { content: Content }) {
  // `html` escapes every string that it is given.
  return <div class="figures" dangerouslySetInnerHTML={{ __html: String(html`${content}`) }} />;
}

export function Figures({ report }: { report: StationFigures }) {
  const { figures, profile, years, days } = report;
  return useMemo(() => {
    const firstDrawn = years.at(-CALENDAR_YEARS)?.first ?? '';
    return (
      <>
        <Card title={`Traffic in ${figures.period}`}>
          <div class="inset">
            <div class="tiles">
              {keyFigures(figures).map(({ label, value, basis }) => (
                <Tile key={label} label={label} value={value}>
                  {basis}
                </Tile>
              ))}
            </div>
            <small>{basisSentence(figures)}</small>
          </div>
          {(profile.weekday ?? profile.weekend) && (
            <div class="halves">
              <ReportHtml content={profileChart('The average day, in vehicles an hour', profile)} />
              <ReportHtml content={weekChart({ title: 'The average week', week: profile.week })} />
            </div>
          )}
        </Card>
        <Card title="Year by year">
          <ReportHtml content={tableHtml(yearTable(years))} />
          <ReportHtml
            content={calendarChart({ title: 'Vehicles a day', days: days.filter(({ date }) => date >= firstDrawn) })}
          />
        </Card>
        <Card title={`Quality checks, ${figures.period}`}>
          <ReportHtml content={tableHtml(checkTable(figures))} />
        </Card>
      </>
    );
  }, [report]);
}
