import { useMemo } from 'preact/hooks';
import { counted, grouped } from '../../../util/text.js';
import type { ModelRow, Overview, PredictionRow } from '../api.js';
import { Card, Empty } from '../components/common.js';
import { SelectFilter } from '../components/filters.js';
import { ShapeIcon, ShapeLabel } from '../components/symbols.js';
import { type Column, PAGE, Pager, Table } from '../components/table.js';
import { baseName, timestampText } from '../format.js';
import type { Pin } from '../map/pin-layer.js';
import { PinMap } from '../map/pin-map.js';
import { useQuery } from '../router.js';
import { type Group, groupsOf, outcomeText } from './groups.js';

type Row = PredictionRow & { readonly file?: string };
interface Item {
  readonly row: Row;
  readonly group: Group;
}

/** How far off it was; for a class, how sure it was of the wrong one. Unknown outcomes come last. */
function errorOf({ prediction, actual, probability }: Row): number {
  if (actual === null) return -1;
  return probability === null ? Math.abs(Number(prediction) - Number(actual)) : prediction === actual ? 0 : probability;
}

const scoreOf = ({ prediction, probability }: Row) => probability ?? Number(prediction);
const RANKS: Readonly<Record<string, (row: Row) => number>> = {
  high: scoreOf,
  low: (row) => -scoreOf(row),
  wrong: errorOf,
};

const nameOf = ({ record, line }: Row) => record ?? `Line ${line}`;
const whenOf = ({ timestamp }: Row) => (timestamp ? timestampText(timestamp) : '');
const predictionCell = ({ row, group }: Item) => (
  <>
    <ShapeIcon shape={group} />
    {outcomeText(row.prediction)}
    {row.probability !== null && <small>{Math.round(100 * row.probability)}% likely</small>}
  </>
);

function columnsFor(rows: readonly Row[]): Column<Item>[] {
  const ifAny = (field: keyof PredictionRow, column: Column<Item>) =>
    rows.some((row) => row[field] !== null) ? [column] : [];
  const record = ({ row }: Item) => (
    <>
      <span title={nameOf(row)}>{nameOf(row)}</span>
      <small>{[whenOf(row), row.file && baseName(row.file)].filter(Boolean).join(' · ')}</small>
    </>
  );
  const actual = ({ row }: Item) => (
    <>
      {outcomeText(row.actual)}
      {row.probability !== null && errorOf(row) > 0 && <small class="missed">✕ Missed</small>}
    </>
  );
  return [
    { heading: 'Record', className: 'record', cell: record },
    ...ifAny('record', { heading: 'Line', className: 'figure extra', cell: ({ row }) => row.line }),
    { heading: 'Prediction', className: 'outcome', cell: predictionCell },
    ...ifAny('actual', { heading: 'Actual', className: 'outcome', cell: actual }),
  ];
}

/** They are all of one depth, as any group that lay on top would seem the commonest. */
function pinsOf(items: readonly Item[]): Pin[] {
  return items.flatMap(({ row, group }) => {
    if (row.lat === null || row.lon === null) return [];
    const facts = [nameOf(row), whenOf(row), row.actual !== null && `actual: ${outcomeText(row.actual)}`];
    const describe = () => (
      <div class="pin">
        {predictionCell({ row, group })} <small>{facts.filter(Boolean).join(' · ')}</small>
      </div>
    );
    return { lat: row.lat, lon: row.lon, shape: group, depth: 0, describe };
  });
}

interface Props {
  /** One model's, and at least one. */
  readonly rows: readonly Row[];
  /** Unknown where another process made them. */
  readonly model: ModelRow | undefined;
  readonly title: string;
  /** The label of the order in which the rows are given. */
  readonly order: string;
  readonly tiles: Overview['tiles'];
}

/** Predictions on a map and in a table. The legend's buttons and the order are in the URL. */
export function PredictionList({ rows, model, title, order: defaultOrder, tiles }: Props) {
  const [{ hide = '', order = '', offset }, change] = useQuery();
  const hidden = hide.split('-').filter(Boolean).map(Number);
  const { groups, sizes, items, all, columns } = useMemo(() => {
    const groups = groupsOf(rows, model);
    const items = rows.map((row) => ({ row, group: groups.find((group) => group.includes(row))! }));
    const sizes = groups.map((group) => items.filter((item) => item.group === group).length);
    return { groups, sizes, items, all: pinsOf(items), columns: columnsFor(rows) };
  }, [rows]);
  const { listed, shown } = useMemo(() => {
    const listed = items.filter(({ group }) => !hidden.includes(groups.indexOf(group)));
    const shown = pinsOf(listed);
    if (Object.hasOwn(RANKS, order)) listed.sort((a, b) => RANKS[order]!(b.row) - RANKS[order]!(a.row));
    return { listed, shown };
  }, [items, hide, order]);

  const toggle = (at: number) => () =>
    change({ hide: (hidden.includes(at) ? hidden.filter((other) => other !== at) : [...hidden, at]).join('-') });
  const orders = {
    '': defaultOrder,
    ...(rows[0]!.probabilities
      ? { high: 'Surest first', low: 'Least sure first' }
      : { high: 'Highest first', low: 'Lowest first' }),
    ...(rows.some(({ actual }) => actual !== null) && { wrong: 'Worst miss first' }),
  };
  const [first, unplaced] = [Number(offset) || 0, rows.length - all.length];
  return (
    <Card title={title}>
      <div class="keys outcomes">
        <small>Predicted {model?.target}</small>
        {groups.map((group, at) => (
          <button key={at} type="button" aria-pressed={!hidden.includes(at)} onClick={toggle(at)}>
            <ShapeLabel shape={group} /> ({grouped(sizes[at]!)})
          </button>
        ))}
      </div>
      <div class="predicted">
        {all.length > 0 && (
          <PinMap all={all} shown={shown} tiles={tiles} label="Map of the predictions. The table lists the same" />
        )}
        <div>
          <div class="filters">
            <SelectFilter label="Order" name="order" choices={orders} />
            {unplaced > 0 && (
              <small>
                {all.length > 0
                  ? `Not on the map: ${counted(unplaced, 'record')} with no place.`
                  : 'There is no map, as no record has a place.'}
              </small>
            )}
          </div>
          {listed.length > 0 ? (
            <Table key={`${first} ${order}`} columns={columns} rows={listed.slice(first, first + PAGE)} />
          ) : (
            <Empty title="All are hidden">Press a sign above to show its records again.</Empty>
          )}
          <Pager total={listed.length} keepScroll />
        </div>
      </div>
    </Card>
  );
}
