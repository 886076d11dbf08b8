import type { WeatherEffect } from '../../../domain/weather.js';
import { cellText, isNumeric, type Value } from '../../../render/tables/table.js';
import { WEATHER_REMARK, weatherTable } from '../../../render/tables/weather-table.js';
import { Card } from './states.js';
import { Table } from './table.js';

/** What a station has learned of the weather. Nothing where it has had none. */
export function WeatherEffects({ effects }: { effects: readonly WeatherEffect[] }) {
  const { title, columns, rows } = weatherTable(effects);
  const drawn = columns.map(({ heading, style }, at) => ({
    heading,
    cell: (row: readonly Value[]) => cellText(row[at]!, style),
    look: isNumeric(style) ? 'figure' : 'wrap',
  }));
  return rows.length === 0 ? null : (
    <div class="roomy">
      <Card title={title}>
        <Table columns={drawn} rows={rows} />
        <small>{WEATHER_REMARK}</small>
      </Card>
    </div>
  );
}
