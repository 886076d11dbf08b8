import type { Basics } from '../../app/options/resolved.js';
import { type Located, placeOf } from '../../domain/station.js';
import { findsIncidents } from '../../domain/verdict.js';
import type { ReadStore } from '../../store/store.js';
import { commandLine } from '../state.js';
import { logger } from './terminal.js';

/** Suggests a region from some stations' places, until one is chosen, or `none`. */
export async function holidayHint(store: ReadStore, options: Basics, stations: readonly Located[]): Promise<void> {
  const settings = store.settings.get();
  if (settings.holidays !== null || !findsIncidents(settings)) return;
  const places = stations.flatMap((one) => placeOf(one) ?? []);
  if (places.length === 0) return;
  const region = (await import('../../app/holiday-region.js')).holidayRegionOf(places);
  if (region === undefined) return;
  const country = new Intl.DisplayNames('en', { type: 'region' }).of(region.slice(0, 2));
  logger.note(
    `no holidays are set, so one can look like an incident. The stations seem to lie in ${country}. To store its holidays: ${commandLine(options, 'doctor', '--holidays', region)}`,
  );
}
