import { datesText } from '../domain/time.js';
import { anomalyPercent, type Tally } from '../domain/verdict.js';
import type { FileResult, Outcome } from '../pipeline/outcome.js';
import type { Accounts } from '../store/files/types.js';
import { sumBy } from '../util/aggregate.js';
import { formatPercent } from '../util/format-number.js';
import { counted, firstFew, grouped } from '../util/text.js';
import { joined } from './text.js';

/** The summary of `replay`, `ingest` and `watch --once`. Scripts rely on these names. */
export function summaryOf({ files, stations, tally }: Outcome) {
  const accepted = files.filter(({ status }) => status === 'accepted');
  const total = (field: keyof Accounts) => sumBy(accepted, (file) => file[field]);
  const having = (wanted: FileResult['status']) => files.filter(({ status }) => status === wanted).length;
  const { history, anomalies, normal, unscored, fewSamples, twoSamples } = tally;
  return {
    files: accepted.length,
    counts: total('counts'),
    repeated: total('repeated'),
    corrected: total('corrected'),
    blank: total('blank'),
    rejected: total('rejected'),
    history,
    anomalies,
    normal,
    unscored,
    anomalyPercent: anomalyPercent(tally),
    fewSamples,
    twoSamples,
    rounded: total('rounded'),
    secondPass: total('secondPass'),
    skipped: total('skipped'),
    summed: tally.summed,
    stations: stations.length,
    refused: having('refused'),
    duplicates: having('duplicate'),
  };
}

/** `1,330 counts (4 repeated, 1 blank)` */
export function cellsText(
  accounts: Accounts,
  noun = accounts.repeated + accounts.corrected > 0 ? 'new count' : 'count',
): string {
  const { counts, repeated, secondPass } = accounts;
  const ofThem = secondPass === repeated ? '' : `, ${grouped(secondPass)} of them`;
  const byClock = secondPass === 0 ? '' : `${ofThem} as the clocks went back`;
  const others = (['repeated', 'corrected', 'blank', 'rejected', 'rounded', 'skipped'] as const)
    .filter((field) => accounts[field] > 0)
    .map(
      (field) =>
        `${grouped(accounts[field])} ${field === 'skipped' ? 'skipped as not asked for' : field}${field === 'repeated' ? byClock : ''}`,
    );
  return counted(counts, noun) + (others.length > 0 ? ` (${others.join(', ')})` : '');
}

/** `24 anomalies (6.3%), 360 normal` */
function verdictsText(tally: Tally): string {
  const { history, anomalies, normal, unscored } = tally;
  const isJudged = anomalies + normal > 0;
  const text = joined(', ', [
    history > 0 && `${grouped(history)} history`,
    isJudged && `${counted(anomalies, 'anomaly', 'anomalies')} (${formatPercent(anomalyPercent(tally))})`,
    isJudged && `${grouped(normal)} normal`,
    unscored > 0 && `${grouped(unscored)} unscored`,
  ]);
  return (text || 'nothing to judge') + (tally.summed > 0 ? ', on the sums of whole periods' : '');
}

export function summarySentences(outcome: Outcome): string[] {
  const summary = summaryOf(outcome);
  const read = `Read ${counted(summary.files, 'file')}: ${cellsText(summary)} at ${counted(summary.stations, 'station')}.`;
  const accepted = outcome.files.filter(({ status }) => status === 'accepted');
  const others = accepted.flatMap(({ held }) => held ?? []);
  const also = others.length > 0 ? [`Other than counts: ${firstFew(others)}.`] : [];
  return others.length === accepted.length ? also : [read, ...also, `Verdicts: ${verdictsText(outcome.tally)}.`];
}

/** What a file held and what was flagged, for the watcher's line. */
export function fileSentence(file: FileResult): string {
  const { status, reason, stations, first, last, tally } = file;
  if (status !== 'accepted') return `${status === 'duplicate' ? 'nothing added' : status}: ${reason}`;
  const dates = first === null || last === null ? '' : datesText(first, last);
  if (file.held !== null) {
    const rejected = file.rejected > 0 ? ` (${grouped(file.rejected)} rejected)` : '';
    return joined(', ', [`${file.root === null ? '' : 'grew to '}${file.held}${rejected}`, dates]);
  }
  const held = joined(', ', [`${cellsText(file)} at ${counted(stations, 'station')}`, dates]);
  return `${file.root === null ? '' : 'grew by '}${held}: ${verdictsText(tally)}`;
}
