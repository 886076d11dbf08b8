import type { StationIdentity } from '../../../domain/station.js';
import { tidy } from '../../../util/text.js';
import type { Row } from '../../tables/table.js';
import type { RowStations } from './row-stations.js';
import {
  directionOf,
  hasStreetWord,
  hasTotalWord,
  isLaneName,
  isPartOnly,
  keywordsOf,
  wordSet,
  wordsOf,
} from './vocabulary.js';

/** The station of one count column, in a table that has or could have several. */
interface Channel {
  /** Whether its id needs a site, from the row or else from the file's name. */
  readonly needsSite: boolean;
  station(row: Row): StationIdentity | string;
}

/** Ways of travel, and ways along a path, that any site may count. */
const MODES = wordSet(
  `walkers walker walking walk foot pedestrian people persons joggers runners cyclist cycles cycle cycling bike bicycle
   scooters scooter skaters horses horse riders dogs taxis mopeds motorbikes lorries other others unknown a b up down
   upstream downstream entry exit entries exits towards away forward reverse richtung sens fussganger radfahrer fahrrad
   fahrrader rad velos velo pietons voitures fietsers voetgangers ciclistas peatones bicicletas`,
);

/** `Main St NB` is a station of the site `Main St`. */
function stationHeaded(heading: string): StationIdentity {
  const [, site = '', last = ''] = /^(.+?)[\s_-]+(\p{L}{2,})$/u.exec(heading) ?? [];
  const direction = directionOf(last.toLowerCase());
  return direction ? { id: heading, site, direction } : { id: heading, site: heading, direction: '' };
}

/** `Northbound volume` is `NB`, and `Lane 2` is `L2`, and `NB Lane 2` is `NB-L2`. */
export function partNamed(heading: string): string {
  const keywords = keywordsOf(heading);
  const words = wordsOf(heading);
  if (keywords.length === 0 && !hasTotalWord(words) && !/^(vol(ume)?|count|flow)$/.test(words.join('')))
    return words.join('-');
  if (isLaneName(keywords)) return `L${keywords[1]}`;
  const direction = isLaneName(keywords.slice(1)) && directionOf(keywords[0]!);
  if (direction) return `${direction}-L${keywords[2]}`;
  return keywords.map((word) => (isPartOnly(keywords) && directionOf(word)) || word).join('-');
}

/**
 * A heading that names a place is the station's id. One that only names a part, such as `NB`, follows the site's.
 * A column that is `alone` is the site itself, unless its heading is plainly a counter's.
 */
export function channelOf(
  written: string,
  stations: RowStations,
  site: { isGiven: boolean; isAlone: boolean },
): Channel {
  const heading = tidy(written);
  const keywords = keywordsOf(heading);
  const isCounter = /\d{3}/.test(keywords.join(' ')) || hasStreetWord(wordsOf(heading));
  const mayBeId = !site.isGiven && (site.isAlone ? isCounter : !isPartOnly(keywords));
  const kind = isCounter ? 'counter' : isPartOnly(keywords.filter((word) => !MODES.has(word))) ? 'mode' : 'unknown';
  if (mayBeId && !stations.context.names.needsSite(heading, partNamed(heading), kind))
    return { needsSite: false, station: () => stationHeaded(heading) };
  const isDirection = keywords.length === 1 && directionOf(keywords[0]!) !== undefined;
  const part = site.isAlone && !isDirection ? '' : partNamed(heading);
  return { needsSite: true, station: (row) => stations.station(row, part) };
}
