import { groupedBy } from '../../../util/aggregate.js';
import type { Warn } from '../../errors.js';
import { Ambiguity } from '../../evidence/proposal.js';
import type { Row } from '../../tables/table.js';
import { plainInteger } from '../../values/volume.js';
import { type Columns, field } from './columns.js';
import { directionOf, hasNonMotorWord, hasTotalWord, isLaneName, type Words, withoutTotal } from './vocabulary.js';
import { asVolumes } from './volume-doubts.js';

/** A total with no heading to say so stands beside at most so many of its parts, or else sums all the other columns. */
const MAX_PARTS = 16;
/** So many rows with traffic in two parts must add up before a sum is more than chance. */
const MIN_SUM_ROWS = 4;
/** Real totals are off now and then, as when one channel is corrected by hand. */
const MAX_MISMATCH_SHARE = 0.02;

/** That one column is the total of some others, with the rows that agree and disagree. */
interface SumHypothesis {
  readonly total: number;
  readonly parts: readonly number[];
  /** Whether the headings say so. */
  readonly isHeaded: boolean;
  equal: number;
  /** The rows in which it equals the one part that has traffic. */
  alone: number;
  short: number;
  over: number;
}

export function amountOf(text: string): number {
  const plain = plainInteger(text);
  if (!Number.isNaN(plain) || !/\d/.test(text)) return plain;
  return Number(text.replace(/[,. '’\u00a0\u202f](?=\d{3}([^\deE]|$))/g, '').replace(',', '.'));
}

const beginsWith = (words: Words, stem: Words) =>
  words.length > stem.length && stem.every((word, at) => word === words[at]);

function hypothesesFor(columns: Columns, candidates: readonly number[]): SumHypothesis[] {
  const stemOf = (column: number) => withoutTotal(columns.keywords(column));
  const stems = new Map(candidates.map((column) => [column, stemOf(column)]));
  const byFirstWord = groupedBy([...stems.keys()], (column) => stems.get(column)![0]);
  // `Cyclists` may be the total of `NB` and `SB`, and never of `Walkers` or `Cars`.
  const isMode = (column: number) => hasNonMotorWord(columns.words(column)) && !hasTotalWord(columns.words(column));
  const isDirectionOrLane = (column: number) =>
    directionOf(stems.get(column)![0] ?? '') || isLaneName(stems.get(column)!);
  const under = (total: number) => {
    const stem = stems.get(total)!;
    if (stem.length === 0 && isMode(total)) return candidates.filter(isDirectionOrLane);
    const near = stem.length === 0 ? candidates : byFirstWord.get(stem[0])!;
    return near.filter((column) => beginsWith(stems.get(column)!, stem));
  };
  const children = new Map(candidates.map((column) => [column, under(column)]));
  const isHeaded = (column: number) => hasTotalWord(columns.words(column)) || children.get(column)!.length > 0;
  // What a grand total sums: the columns that are part of no other.
  const named = candidates.filter((column) => stems.get(column)!.length > 0);
  const within = new Set(named.flatMap((column) => children.get(column)!));
  const sites = named.filter(
    (column) => !within.has(column) && (children.get(column)!.length > 0 || !hasTotalWord(columns.words(column))),
  );
  const noRows = { equal: 0, alone: 0, short: 0, over: 0 };

  return candidates.flatMap((total, at) => {
    const leaves = children.get(total)!.filter((column) => !isHeaded(column));
    const isGrand = (stems.get(total)!.length === 0 && !isMode(total)) || leaves.length === 0;
    const parts = isGrand ? sites.filter((column) => column !== total) : leaves;
    const beside = Array.from({ length: MAX_PARTS - 1 }, (_, extra) => extra + 2).flatMap((size) =>
      [candidates.slice(Math.max(0, at - size), at), candidates.slice(at + 1, at + 1 + size)].filter(
        ({ length }) => length === size,
      ),
    );
    const isAtEdge = at === 0 || at === candidates.length - 1;
    if (candidates.length > 2 && (isAtEdge || candidates.length <= MAX_PARTS))
      beside.push(candidates.filter((column) => column !== total));
    return [
      ...(isHeaded(total) && parts.length > 0 ? [{ total, parts, isHeaded: true, ...noRows }] : []),
      ...beside.map((parts) => ({ total, parts, isHeaded: false, ...noRows })),
    ];
  });
}

const isRare = (times: number, { equal, short, over }: SumHypothesis) =>
  times <= MAX_MISMATCH_SHARE * (equal + short + over);

/** Which of a table's count columns are stations, and which only repeat the vehicles of others. */
export class TotalColumns {
  private hypotheses: SumHypothesis[];
  private readonly amounts: Float64Array;

  constructor(
    private readonly columns: Columns,
    private readonly candidates: readonly number[],
  ) {
    this.hypotheses = hypothesesFor(columns, candidates);
    this.amounts = new Float64Array(columns.all.length);
  }

  /** Whether further rows can still change anything. With a total that is headed as one, they always can. */
  get isUndecided(): boolean {
    return this.hypotheses.length > 0;
  }

  get hasHeadedTotal(): boolean {
    return this.hypotheses.some(({ isHeaded }) => isHeaded);
  }

  observe(row: Row): void {
    const { amounts } = this;
    if (!this.isUndecided) return;
    for (const column of this.candidates) amounts[column] = amountOf(field(row, column));
    this.hypotheses = this.hypotheses.filter((hypothesis) => {
      const total = amounts[hypothesis.total]!;
      let [sum, busy, isWhole] = [0, 0, true];
      for (const part of hypothesis.parts) {
        if (Number.isNaN(amounts[part])) isWhole = false;
        else sum += amounts[part]!;
        if (amounts[part]! > 0) busy++;
      }
      const isEqual = Math.abs(total - sum) < 0.5;
      if (isEqual && busy >= (hypothesis.isHeaded ? 1 : 2)) hypothesis.equal++;
      else if (isEqual) hypothesis.alone += busy;
      else if (total < sum) hypothesis.over++;
      else if (total > sum && (isWhole || (hypothesis.isHeaded && busy === 0))) hypothesis.short++;
      return hypothesis.isHeaded || hypothesis.short + hypothesis.over <= 3 + MAX_MISMATCH_SHARE * hypothesis.equal;
    });
  }

  /** The stations' columns, on the rows seen so far. `isStored` says whether a column is a known station. */
  counters(isStored: (column: number) => boolean, warn: Warn, isFinal: boolean): number[] {
    const { columns } = this;
    const left = new Set<number>();

    const hasDirection = (column: number) => columns.words(column).some((word) => word.length > 1 && directionOf(word));
    // While one direction is dead, the total only repeats the other.
    const hasDeadPart = ({ total, parts, equal, alone }: SumHypothesis) =>
      equal === 0 &&
      !isStored(total) &&
      (parts.every(isStored) || (alone >= MIN_SUM_ROWS && parts.every(hasDirection) && !hasDirection(total)));
    for (const [total, hypotheses] of groupedBy(this.hypotheses, ({ total }) => total)) {
      const headed = hypotheses.find(({ isHeaded }) => isHeaded);
      const sums = hypotheses.filter(
        (hypothesis) =>
          hypothesis.parts.length > 1 &&
          isRare(hypothesis.short + hypothesis.over, hypothesis) &&
          (hypothesis.isHeaded ||
            (hypothesis.equal > 0 && !hypothesis.parts.every((part) => left.has(part))) ||
            hasDeadPart(hypothesis)),
      );
      const isCertain = (hypothesis: SumHypothesis) =>
        headed !== undefined ||
        hypothesis.equal >= MIN_SUM_ROWS ||
        hasDeadPart(hypothesis) ||
        (hypothesis.parts.every(isStored) && !isStored(total));
      // A site keeps the stations that it has, however its channels add up on one day.
      const hasStoredParts = headed?.parts.every(isStored) && headed.parts.length > 1 && !isStored(total);
      const isStoredWhole = headed && isStored(total) && !headed.parts.some(isStored);
      if (!isStoredWhole && (hasStoredParts || sums.some(isCertain))) left.add(total);
      else if (headed && isRare(headed.over, headed)) {
        for (const part of headed.parts) left.add(part);
        for (const hypothesis of this.hypotheses)
          if (hypothesis.isHeaded && headed.parts.includes(hypothesis.total))
            for (const part of hypothesis.parts) left.add(part);
        if (headed.parts.length > 1 || !hasTotalWord(columns.words(total)))
          warn(
            `the total ${columns.describe(total)} is the station, because it is more than the channels listed: ${columns.describe(...headed.parts)}`,
          );
      } else if (headed && hasTotalWord(columns.words(total)) && isFinal)
        throw this.undecided(`is less than the sum of ${columns.describe(...headed.parts)}`, total);
      // Among many columns, some add up by chance in a row or two.
      else if (sums[0] && !isStored(total) && isFinal && this.candidates.length === sums[0].parts.length + 1)
        throw this.undecided(
          `is the sum of ${columns.describe(...sums[0].parts)}, but in too few rows to show that it is their total`,
          total,
        );
    }
    const counters = this.candidates.filter((column) => !left.has(column));
    return counters.length > 0 ? counters : [...this.candidates];
  }

  private undecided(problem: string, total: number): Ambiguity {
    const { columns, candidates } = this;
    const others = candidates.filter((column) => column !== total);
    return new Ambiguity(`column ${columns.describe(total)} ${problem}`, [
      { ...asVolumes(columns, others), when: 'if it is their total' },
      { ...asVolumes(columns, candidates), when: 'if it is one more station' },
    ]);
  }
}
