import { createHash } from 'node:crypto';
import { groupedBy } from '../../analytics/figures/averages.js';
import type { NetworkReport } from '../../analytics/network-report.js';
import { stationReport } from '../../analytics/station-report.js';
import type { CountedStation } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { networkPage } from './network-page.js';
import { stationPage } from './station-page.js';

export const INDEX = 'index.html';
const FOLDER = 'stations';

/** Safe in a path and in a link. Windows keeps a few names for devices. */
const PLAIN = /^(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z\d][\w-]{0,79}$/i;

/** The id itself where that is safe, and unlike any other even to a file system that ignores case; else with a hash. */
function fileNames(ids: readonly string[]): Map<string, string> {
  const alike = groupedBy(ids, (id) => id.toLowerCase());
  const hashed = (id: string) =>
    `${id
      .replace(/[^\w-]+/g, '_')
      .replace(/^-/, '_')
      .slice(0, 60)}~${createHash('sha256').update(id).digest('hex').slice(0, 10)}`;
  return new Map(
    ids.map((id) => [id, `${PLAIN.test(id) && alike.get(id.toLowerCase())!.length === 1 ? id : hashed(id)}.html`]),
  );
}

/** A page a station and then their index, one at a time. Paths are relative, with `/`. */
export function* sitePages(
  store: Store,
  network: NetworkReport,
  stations: readonly CountedStation[],
): Generator<[path: string, page: string]> {
  const names = fileNames(network.stations.map(({ station }) => station.id));
  const site = { index: `../${INDEX}`, links: (id: string) => names.get(id) };
  for (const station of stations.filter(({ id }) => names.has(id))) {
    const report = stationReport(store, station, { period: network.period });
    yield [`${FOLDER}/${names.get(station.id)}`, stationPage(store, report, { stations, site })];
  }
  yield [INDEX, networkPage(network, (id) => `${FOLDER}/${names.get(id)}`)];
}
