import { forecastStation } from '../../../src/app/forecast.js';
import { DAY, formatTime, parseMoment } from '../../../src/domain/time.js';
import { plain } from '../../support/files.js';
import { state } from '../../support/state.js';

/** A made-up street: vehicles an hour, busiest at midday, and 60% of that at weekends. */
export function usual(time) {
  const date = new Date(time * 60_000);
  return (1100 - 80 * Math.abs(date.getUTCHours() - 12)) * (date.getUTCDay() % 6 === 0 ? 0.6 : 1);
}

/** Seeded, and even between -1 and 1. */
const noise = (time) => (Math.sin(time * 12.9898) * 43_758.5453) % 1;

/** Its counts with up to 5% of noise. `change` may alter a volume, or give undefined to leave the count out. */
export function street(from, until, { minutes = 60, change = (volume, _time) => volume } = {}) {
  const rows = [];
  for (let time = parseMoment(from); time < parseMoment(until); time += minutes) {
    const volume = change(((usual(time) * minutes) / 60) * (1 + 0.05 * noise(time)), formatTime(time));
    if (volume !== undefined) rows.push(['A', formatTime(time), Math.round(volume), minutes]);
  }
  return rows;
}

/** A state of these counts, judged from a date if one is given. */
export async function stationOf(rows, { from, settings } = {}) {
  const { store, ingest, replay, station, ...rest } = state();
  await (from ? replay(plain(rows), { from, settings }) : ingest(plain(rows), { settings }));
  const forecast = ({ from, days = 1, per } = {}) =>
    forecastStation(store, station(), { horizon: days * DAY, origin: from && parseMoment(from), per });
  return { ...rest, store, station: station(), forecast };
}

/** The forecast's total over the street's usual total. */
export const levelOf = ({ rows }) =>
  rows.reduce((sum, row) => sum + row.forecast, 0) /
  rows.reduce((sum, row) => sum + (usual(row.start) * row.minutes) / 60, 0);
