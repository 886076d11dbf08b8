// Days of traffic, made up for the tests.

import { periodOf } from '../../../src/analytics/periods.js';
import { stationReport } from '../../../src/app/report.js';
import { parseMoment } from '../../../src/domain/time.js';
import { stationObject } from '../../../src/render/report-rows.js';
import { plain, stamps } from '../../support/files.js';
import { state } from '../../support/state.js';

/** The same volume in every interval of a day, but for those given by their number. */
export const flat = (volume, others = {}, cells = 24) =>
  Array.from({ length: cells }, (_, cell) => (cell in others ? others[cell] : volume));

/** A day's rows. Its interval follows from how many volumes there are, and a null is left out. */
export function day(date, volumes, station = 'A') {
  const minutes = 1440 / volumes.length;
  return stamps(volumes.length, minutes, `${date}T00:00`).flatMap((time, at) =>
    volumes[at] === null ? [] : [[station, time, volumes[at], minutes]],
  );
}

/** `volumesOn` is given a weekday, 0 for Monday, a month, 0 for January, and the date. */
export const days = (from, length, volumesOn, station = 'A') =>
  stamps(length, 1440, `${from}T00:00`).flatMap((stamp) => {
    const date = new Date(stamp.slice(0, 10));
    return day(
      stamp.slice(0, 10),
      volumesOn((date.getUTCDay() + 6) % 7, date.getUTCMonth(), stamp.slice(0, 10)),
      station,
    );
  });

export const reportOn = (store, { id = 'A', since, until } = {}) =>
  stationReport(store, store.stations.byId(id), {
    period: periodOf(since && parseMoment(since), until && parseMoment(until)),
  });

/** What `report --format json` gives for some rows of history. */
export async function reported(rows, query) {
  const { ingest, store } = state();
  await ingest(plain(rows), { settings: { detectors: ['sigma'] } });
  return stationObject(reportOn(store, query));
}
