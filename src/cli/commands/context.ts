import { contextSources, fetchContext, setNearness } from '../../app/context.js';
import type { ADD_OPTIONS, FETCH_OPTIONS, SET_OPTIONS } from '../../app/options/context.js';
import type { Basics } from '../../app/options/resolved.js';
import { namedFiles } from '../../app/options/resolved.js';
import type { Nearness } from '../../domain/related.js';
import { type ContextSource, FILE_FIELDS, SOURCE_COLUMNS, SOURCE_FIELDS } from '../../render/lists.js';
import { fileSentence } from '../../render/summary.js';
import { paragraph, sections, table } from '../../render/text.js';
import { WEATHER_METRES } from '../../store/context/repository.js';
import { UsageError } from '../../util/errors.js';
import { counted, grouped } from '../../util/text.js';
import type { Action } from '../command.js';
import { dataLines, printList } from '../output/formats.js';
import { exitCode, printProblems } from '../output/outcome.js';
import { note, print, shownPath, warn } from '../output/terminal.js';
import { reading, requireState, writing } from '../state.js';

/** Here `--timezone` only says where the stations are. The state's own is fixed once counts are stored. */
const forState = <Options extends { readonly timezone?: string }>({ timezone: _, ...options }: Options) => options;

const nearnessSentence = ({ metres, minutes }: Nearness) =>
  `An incident names the road events within ${grouped(metres)} m and ${counted(minutes, 'minute')} of it.`;

const printSources = (sources: readonly ContextSource[], options: Basics, footnote?: string) =>
  printList(options, SOURCE_FIELDS, sources, (canvas) => {
    const shown = sources.map((source) => ({ ...source, path: shownPath(source.path) }));
    return sections(table(SOURCE_COLUMNS, shown, canvas), footnote ? paragraph(footnote, canvas) : []);
  });

export const add: Action<typeof ADD_OPTIONS> = ({ options, words: paths }) =>
  writing('context', forState(options), async (session) => {
    const { store } = session;
    const { format = 'table' } = options;
    const { addContext } = await import('../../app/add-context.js');
    const outcome = await addContext(session, namedFiles(paths, options), options);
    const sources = store.stations.hasAny() ? contextSources(store) : [];
    for (const file of outcome.files) {
      const path = shownPath(file.path);
      if (format === 'table' && file.status === 'accepted') await print([`${path}: ${fileSentence(file)}`]);
      printProblems(store, file, options);
      const fileSources = sources.filter((source) => source.file === file.id);
      if (fileSources.length > 0 && fileSources.every(({ stations }) => stations === 0))
        warn(`${path}: no station within ${WEATHER_METRES / 1000} km has counts of these dates yet`);
    }
    if (format !== 'table') await print(dataLines(format, FILE_FIELDS, outcome.files));
    return exitCode(outcome, forState(options));
  });

export const list: Action<Record<never, never>> = ({ options }) =>
  reading(options, async (store) => {
    const sources = contextSources(store);
    const nearness = store.context.hasRoadEvents() ? store.context.nearness() : undefined;
    if (sources.length === 0)
      note('There is no weather and no road event yet. Add some with context add or context fetch.');
    await printSources(sources, options, nearness && nearnessSentence(nearness));
    return 0;
  });

export const fetch: Action<typeof FETCH_OPTIONS> = ({ options }) => {
  requireState(options);
  return writing('context', forState(options), async (session) => {
    const sources = await fetchContext(session, options);
    await printSources(sources, options, 'Weather data by Open-Meteo.com, under CC BY 4.0.');
    return 0;
  });
};

export const set: Action<typeof SET_OPTIONS> = ({ options }) => {
  if ((options.radius ?? options.window) === undefined) throw new UsageError('context set needs --radius or --window');
  return writing('context', options, async ({ store }) => {
    note(nearnessSentence(setNearness(store, options)));
    return 0;
  });
};
