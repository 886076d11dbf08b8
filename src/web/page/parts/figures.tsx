import { useMemo } from 'preact/hooks';
import type { StationFigures } from '../../../analytics/figures/station-figures.js';
import { calendarChart } from '../../../render/charts/calendar-chart.js';
import { profileChart } from '../../../render/charts/traffic-charts.js';
import { weekChart } from '../../../render/charts/week-chart.js';
import { basisSentence, headlines } from '../../../render/headlines.js';
import { type Content, html } from '../../../render/html/markup.js';
import { tableHtml } from '../../../render/html/table.js';
import { checkTable, yearTable } from '../../../render/tables/figure-tables.js';
import { Card, Tile } from './states.js';

const CALENDAR_YEARS = 12;

/** A part of the HTML report, drawn by the report's own code. */
function Drawn({ content }: { content: Content }) {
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
              {headlines(figures).map(({ label, value, remark }) => (
                <Tile key={label} label={label} value={value}>
                  {remark}
                </Tile>
              ))}
            </div>
            <small>{basisSentence(figures)}</small>
          </div>
          {(profile.weekday ?? profile.weekend) && (
            <div class="halves">
              <Drawn content={profileChart('The average day, in vehicles an hour', profile)} />
              <Drawn content={weekChart({ title: 'The average week', week: profile.week })} />
            </div>
          )}
        </Card>
        <Card title="Year by year">
          <Drawn content={tableHtml(yearTable(years))} />
          <Drawn
            content={calendarChart({ title: 'Vehicles a day', days: days.filter(({ date }) => date >= firstDrawn) })}
          />
        </Card>
        <Card title={`Quality checks, ${figures.period}`}>
          <Drawn content={tableHtml(checkTable(figures))} />
        </Card>
      </>
    );
  }, [report]);
}
