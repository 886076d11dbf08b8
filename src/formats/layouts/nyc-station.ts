import { identify, type StationIdentity } from '../../domain/station.js';
import { quoted, tidy } from '../../util/text.js';

/** Spreadsheets and data frames write whole numbers as `34,512` or `34512.0`. */
export const wholeNumberText = (text: string): string =>
  tidy(text.normalize('NFKC'))
    .replace(/^\d{1,3}([,. ]\d{3})+$/, (grouped) => grouped.replace(/\D/g, ''))
    .replace(/^(\d+)[.,]0+$/, '$1');

/** The station of a row in either of NYC's layouts, or the reason why it has none. */
export function nycStation(
  segment: string,
  direction: string,
  point?: readonly [number, number],
): StationIdentity | string {
  const [, digits, exponent] = /^(\d[.,]?\d*)e\+?(\d+)$/i.exec(segment.trim()) ?? [];
  const site = digits?.replace(/\D/, '') ?? wholeNumberText(segment);
  if (digits && site.length !== Number(exponent) + 1)
    return `the segment id ${quoted(segment)} may have lost digits in a spreadsheet; export it as a whole number`;
  if (site === '') return 'the segment id is blank';
  const station = identify(site, direction, point);
  return station.direction === '' ? 'the direction is blank' : station;
}
