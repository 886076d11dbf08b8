import { join } from 'node:path';
import { networkReport } from '../../../analytics/network-report.js';
import type { StationReport } from '../../../analytics/station-report.js';
import type { Period } from '../../../domain/incident.js';
import { markdown } from '../../../render/documents/markdown.js';
import { networkOutline, stationOutline } from '../../../render/documents/outline.js';
import { networkPage } from '../../../render/html/network-page.js';
import { INDEX, sitePages } from '../../../render/html/site.js';
import { stationPage } from '../../../render/html/station-page.js';
import type { CountedStation } from '../../../store/stations.js';
import type { Store } from '../../../store/store.js';
import { Failure } from '../../../util/errors.js';
import { counted } from '../../../util/text.js';
import { logger, note } from '../../output/terminal.js';
import { type Document, save } from './target.js';

/** What a document is of. It is called once, as of the same moment as all else that is read. */
type Subject = () =>
  | StationReport
  | { readonly chosen: readonly CountedStation[]; readonly period: Period | undefined };

function reportOn(store: Store, subject: ReturnType<Subject>) {
  if ('station' in subject) return subject;
  if (subject.chosen.length === 0) throw new Failure('there are no counts to report on, so nothing was written');
  return networkReport(store, subject.chosen, subject.period);
}

export async function writeDocument(store: Store, subject: Subject, form: Document, out: string): Promise<void> {
  const made = store.read(() => {
    const report = reportOn(store, subject());
    if (form === 'md' || form === 'xlsx') return 'station' in report ? stationOutline(report) : networkOutline(report);
    if ('station' in report) return stationPage(store, report, { stations: store.stations.counted() });
    if (form === 'html') return networkPage(report);
    let pages = 0;
    for (const [path, page] of sitePages(store, report, store.stations.counted())) {
      save(join(out, path), page, true);
      logger.progress('Writing pages', pages++ / report.stations.length);
    }
    return report.stations.length;
  });
  if (typeof made === 'number') return note(`Wrote ${join(out, INDEX)} and ${counted(made, 'station page')}.`);
  if (typeof made === 'string') save(out, made);
  else if (form === 'md') save(out, markdown(made));
  else save(out, await (await import('../../../render/documents/workbook.js')).workbook(made));
  note(`Wrote ${out}.`);
}
