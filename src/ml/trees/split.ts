import { type Binned, MISSING_BIN } from './bins.js';
import { slotLength } from './histogram.js';

export interface Split {
  readonly gain: number;
  readonly feature: number;
  /** The last bin that goes left. A flag goes right when it is set. */
  readonly bin: number;
  readonly missingRight: boolean;
}

export interface SplitRules {
  /** The fewest rows in a leaf. */
  readonly leafRows: number;
  /** Added to a leaf's weight, which shrinks the values of light ones. */
  readonly penalty: number;
}

/** A side lighter than this would get a value made of rounding errors. */
const MIN_WEIGHT = 1e-3;
const MIN_RELATIVE_GAIN = 1e-10;

/** The best way to part the rows of a histogram by one of some features, if any gains. */
export function bestSplit(
  sums: Float64Array,
  { matrix: { width }, offsets }: Binned,
  outputs: number,
  features: Int32Array,
  { leafRows, penalty }: SplitRules,
): Split | undefined {
  const length = slotLength(outputs);
  const all = sums.length - length;
  const [pull, weight, rows] = [sums[all]!, sums[all + outputs]!, sums[all + outputs + 1]!];
  let unsplit = 0;
  for (let at = 0; at < outputs; at++) unsplit += sums[all + at]! ** 2 / (weight + penalty);

  let toBeat = unsplit * (1 + MIN_RELATIVE_GAIN);
  let [bestFeature, bestBin, missingRight] = [-1, 0, false];
  // This loop is most of the work on a small table, so the first output, often the only one, is kept out of the array.
  const further = new Float64Array(outputs);
  for (let index = 0; index < features.length; index++) {
    const feature = features[index]!;
    const isFlag = feature >= width;
    const first = length * (isFlag ? offsets[width]! + feature - width : offsets[feature]!);
    const hasFirst = sums[first + outputs + 1]! > 0;
    if (isFlag && !hasFirst) continue;
    const bins = isFlag ? 1 : offsets[feature + 1]! - offsets[feature]!;
    // One sweep leaves the missing values on the right, and the other begins with them. A flag's slot is like theirs.
    for (let from = hasFirst ? MISSING_BIN : 1; from <= 1; from++) {
      for (let at = 1; at < outputs; at++) further[at] = 0;
      let sidePull = 0;
      let sideWeight = 0;
      let sideRows = 0;
      for (let bin = from, slot = first + from * length; bin < bins; bin++, slot += length) {
        const own = sums[slot + outputs + 1]!;
        if (own === 0) continue;
        sideRows += own;
        sideWeight += sums[slot + outputs]!;
        sidePull += sums[slot]!;
        for (let at = 1; at < outputs; at++) further[at]! += sums[slot + at]!;
        if (rows - sideRows < leafRows || weight - sideWeight < MIN_WEIGHT) break;
        if (sideRows < leafRows || sideWeight < MIN_WEIGHT || (bin === MISSING_BIN && !isFlag)) continue;
        let near = sidePull * sidePull;
        let far = (pull - sidePull) * (pull - sidePull);
        for (let at = 1; at < outputs; at++) {
          near += further[at]! * further[at]!;
          far += (sums[all + at]! - further[at]!) * (sums[all + at]! - further[at]!);
        }
        const worth = near / (sideWeight + penalty) + far / (weight - sideWeight + penalty);
        if (worth <= toBeat) continue;
        toBeat = worth;
        bestFeature = feature;
        bestBin = bin;
        // Where training saw no missing value, one follows most rows.
        missingRight = !isFlag && (hasFirst ? from === 1 : 2 * sideRows < rows);
      }
    }
  }
  return bestFeature < 0 ? undefined : { gain: toBeat - unsplit, feature: bestFeature, bin: bestBin, missingRight };
}
