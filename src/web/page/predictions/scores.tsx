import { MEASURE_NAMES, measureOf, measuresIn, measureText } from '../../../render/models/text/measure-text.js';
import { grouped } from '../../../util/text.js';
import type { ModelRow } from '../api.js';
import { capitalised } from '../format.js';
import { Tile } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';

type Scores = ModelRow['baseline'];

function Confusion({ confusion, classes }: { confusion: readonly number[][]; classes: readonly string[] }) {
  const said = (name: string, called: number): Column<number> => ({
    heading: `Predicted ${name}`,
    look: 'figure outcome',
    cell: (actual) => {
      const amount = grouped(confusion[actual]![called]!);
      return actual === called ? <b>✓ {amount}</b> : amount;
    },
  });
  const columns = [{ heading: 'Actual', look: 'outcome', cell: (at: number) => classes[at] }, ...classes.map(said)];
  return <Table columns={columns} rows={[...classes.keys()]} />;
}

interface Props {
  readonly scores: Scores;
  readonly of: Pick<ModelRow, 'baseline' | 'verdict' | 'classes'>;
}

/** A model's metrics, each beside the baseline's. */
export const ScoreSheet = ({ scores, of: { baseline, verdict, classes } }: Props) => (
  <>
    <p>{capitalised(verdict)}</p>
    <div class="tiles">
      {measuresIn(scores).map((measure) => (
        <Tile
          key={measure}
          label={capitalised(MEASURE_NAMES[measure])}
          value={measureText(measure, measureOf(scores, measure))}
        >
          baseline {measureText(measure, measureOf(baseline, measure))}
        </Tile>
      ))}
    </div>
    {Array.isArray(scores.confusion) && (
      <details>
        <summary>Which classes it confuses</summary>
        <Confusion confusion={scores.confusion} classes={classes} />
      </details>
    )}
  </>
);
