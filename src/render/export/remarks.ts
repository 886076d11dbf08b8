import { MAX_GAP_DAYS } from '../../analytics/export/fill.js';
import type { Outcome } from '../../analytics/export/selection.js';
import type { ExportRequest } from '../../app/export.js';
import { counted } from '../../util/text.js';

const said = (...remarks: (string | false | undefined)[]) => remarks.filter((remark) => typeof remark === 'string');

/** What a finished export left out or made up. */
export function remarksOn(outcome: Outcome, { format, per = 'hour', clean, fill }: ExportRequest) {
  const { cleaned, estimates, longGaps, unknownGaps, partial, straddling, unjudged } = outcome;
  const partRemedy = format === 'tmg' ? 'left blank' : 'given no volume; countedVolume has the part that was counted';
  return {
    notes: said(
      clean && `--clean left out ${counted(cleaned, 'count')} within counter faults and excluded periods`,
      fill && `--fill made ${counted(estimates, 'estimate')}`,
      longGaps > 0 && `not filled: ${counted(longGaps, 'gap')} of more than ${MAX_GAP_DAYS} days`,
      unknownGaps > 0 && `not wholly filled: ${counted(unknownGaps, 'gap')} with no like counts in the weeks around`,
      partial > 0 && `${counted(partial, `${per} is`, `${per}s are`)} not whole, and ${partRemedy}`,
    ),
    warnings: said(
      straddling > 0 && `${counted(straddling, 'count lies', 'counts lie')} in no one ${per}, and cannot be summed`,
      unjudged > 0 && `another run is still judging ${counted(unjudged, 'station')}, so some verdicts will change`,
    ),
  };
}
