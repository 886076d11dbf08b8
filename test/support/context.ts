// Weather and road events, made up for the tests.

import { addContext } from '../../src/app/add-context.js';
import { formatTime, parseMoment } from '../../src/domain/time.js';
import { MEASURES, readingsOf } from '../../src/domain/weather.js';
import { csv, stamps } from './files.js';
import { state } from './state.js';

/** Hourly weather whose days are warmest at some hour of the file's clock. */
export const hourlyWeather = (warmest, header = 'time,temperature (°C),precipitation (mm)', days = 7) =>
  csv(
    header,
    ...stamps(24 * days, 60, '2023-07-01T00:00').map((time, hour) => [
      time,
      (20 + 5 * Math.cos(((hour - warmest) * Math.PI) / 12)).toFixed(1),
      hour === 40 ? 6 : 0,
    ]),
  );

/** A state in this process, to which files of context can be added. */
export function contextState() {
  const { folder, store, notes, run: act } = state();
  let files = 0;
  return {
    folder,
    store,
    notes,
    act,
    /** The ledger entry of a file with this content, and its rejects. */
    async add(content, hints = {}) {
      const path = folder.write(`context-${++files}`, content);
      const [file] = (await act((run) => addContext(run, [path], hints))).files;
      return { ...file, rejects: store.files.rejectsOf([file.id]).map(({ line, reason }) => `${line}: ${reason}`) };
    },
    /** The readings of an hour at a station. */
    at(time, station = { lon: null, lat: null }) {
      const day = store.context
        .weatherDays(store.context.weatherSourcesFor(station))
        .get(parseMoment(time.slice(0, 10)));
      const values = MEASURES.map((measure) => [
        measure,
        day && readingsOf(day.readings, measure)[Number(time.slice(11, 13))],
      ]);
      return Object.fromEntries(
        values.filter(([, value]) => Number.isFinite(value)).map(([name, value]) => [name, Number(value.toFixed(2))]),
      );
    },
    events: () =>
      store.context
        .roadEventsAround(0, 1e9, undefined, 0)
        .map((event) => ({ ...event, start: formatTime(event.start), end: formatTime(event.end) }))
        .sort((a, b) => a.start.localeCompare(b.start)),
  };
}
