import { incidentNamed, incidentTotals, listIncidents } from '../../../app/incidents.js';
import type { INCIDENTS_OPTIONS } from '../../../app/options/analysis.js';
import { INCIDENT_ACTIONS } from '../../../app/options/options.js';
import { findStations } from '../../../app/state.js';
import { findsIncidents } from '../../../domain/verdict.js';
import { incidentTotalsText } from '../../../render/incidents.js';
import { paragraph } from '../../../render/text.js';
import type { ReadStore } from '../../../store/store.js';
import { likeliest } from '../../../util/did-you-mean.js';
import { UsageError } from '../../../util/errors.js';
import { grouped, quoted } from '../../../util/text.js';
import type { Action, Invocation } from '../../command.js';
import { looksLikeId, printIncidents } from '../../output/event-lines.js';
import { note, print, screen } from '../../output/terminal.js';
import { commandLine, noteIfEmpty, showing, stationsIn } from '../../state.js';

type Options = Invocation<typeof INCIDENTS_OPTIONS>['options'];

const ROWS_SHOWN = 20;

async function list(store: ReadStore, options: Options): Promise<void> {
  const { format = 'table', all, sort = 'latest', lines } = options;
  const { incidents, total, totals } = store.read(() => {
    const found = listIncidents(store, {
      ...options,
      stations: stationsIn(store, options)?.map(({ key }) => key),
      lines: lines ?? (format === 'table' && !all ? ROWS_SHOWN : -1),
    });
    return { ...found, totals: incidentTotals(store, found.filter) };
  });
  const sentence = incidentTotalsText(totals);
  await printIncidents(incidents, options);
  if (noteIfEmpty(store, options)) return;
  if (!findsIncidents(store.settings.get()))
    note(
      `Only the bare rule runs in this state. To find incidents: ${commandLine(options, 'doctor', '--detectors', 'incidents')}`,
    );
  else if (total === 0) note(!all && totals.inHistory + totals.hidden > 0 ? `${sentence} --all lists them.` : sentence);
  else if (format === 'table') {
    const rest = incidents.length < total ? ` These are the ${sort} ${grouped(incidents.length)}; -n shows more.` : '';
    await print(['', ...paragraph(sentence + rest, screen())]);
  }
}

/** Words that are no action name a station, or else incidents. `fdr nb` could be either. */
async function listNamed(store: ReadStore, words: readonly string[], options: Options): Promise<void> {
  if (words.length === 0) return list(store, options);
  const name = words.join(' ');
  if (findStations(store, name).length === 0) {
    const byId = (id: string) => incidentNamed(store, id);
    if (words.every(looksLikeId))
      return printIncidents(words.map(byId), options, { stationsNamed: Number.POSITIVE_INFINITY });
    const meant = likeliest(words[0]!, INCIDENT_ACTIONS);
    if (meant) throw new UsageError(`${quoted(words[0]!)} is no action and no station. Did you mean ${meant}?`);
  }
  return list(store, { ...options, station: [name, ...(options.station ?? [])] });
}

export const run: Action<typeof INCIDENTS_OPTIONS> = async ({ options, words }) => {
  if (options.realTraffic && words[0] !== 'exclude') throw new UsageError('--real-traffic is for incidents exclude');
  if (INCIDENT_ACTIONS.includes(words[0] ?? '')) await (await import('./actions.js')).runAction(words, options);
  else if (options.note !== undefined)
    throw new UsageError('--note needs an action and an incident, as in: incidents note ID --note TEXT');
  else {
    // Words may name a further station, so --station alone cannot narrow a preview.
    const { station: _, ...anyStation } = options;
    // The rule's settings have no bearing on incidents.
    await showing(words.length > 0 ? anyStation : options, (store) => listNamed(store, words, options), {});
  }
  return 0;
};
