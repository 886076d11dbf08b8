import type { ReadHints } from '../../read-config.js';
import { ABSENT, type Columns, field } from './columns.js';
import {
  namesOnlyAPart,
  saysClassOrBin,
  saysContext,
  saysId,
  saysNoMotor,
  saysTotal,
  saysVolume,
  tellingWords,
} from './vocabulary.js';

const USUAL = ['volume', 'vol', 'count'];

interface VolumeChoice {
  /** The columns that hold counts, totals among them. */
  readonly columns: readonly number[];
  /** Columns of numbers that are left out, though nothing shows that they are not counts. */
  readonly doubtful: readonly number[];
  /** Whether nothing but the want of another says that the column holds volumes. */
  readonly isGuess: boolean;
}

/** The columns that hold counts. `taken` have other roles. */
export function findVolumes(
  columns: Columns,
  hints: ReadHints,
  taken: readonly number[],
  hasStation: boolean,
): VolumeChoice {
  const only = (chosen: readonly number[]) => ({ columns: chosen, doubtful: [], isGuess: false });
  const stated = hints.volumeColumn?.map((text) => columns.named(text));
  if (stated) return only(stated.includes(ABSENT) ? [] : stated);
  const usual = columns.find(...USUAL);
  const words = (column: number) => columns.words(column);
  const isTotal = (column: number) => saysTotal(words(column)) && saysVolume(words(column)) && !taken.includes(column);
  if (usual !== ABSENT && hasStation) return { ...only([usual]), doubtful: columns.all.filter(isTotal) };

  const telling = (column: number) => tellingWords(field(columns.headings, column));
  const kindOf = (column: number) => columns.profile(column).kind;
  const numeric = columns.all.filter((column) => {
    if (taken.includes(column) || saysContext(words(column))) return false;
    if (saysId(words(column)) && (telling(column).length > 0 || !saysVolume(words(column)))) return false;
    const { kind, isIndex, areCodes } = columns.profile(column);
    if (areCodes && !saysVolume(words(column))) return false;
    if (words(column).length === 0) return kind === 'whole' && !isIndex && (column > 0 || columns.all.length <= 2);
    if (columns.sample.length === 0) return saysVolume(words(column));
    return kind === 'whole' || kind === 'fraction' || kind === 'empty';
  });
  const leaving = (chosen: readonly number[]) => ({
    ...only(chosen),
    doubtful: numeric.filter(
      (column) => !chosen.includes(column) && !named.includes(column) && kindOf(column) === 'whole',
    ),
  });

  // "Traffic Circle" has a word for volume in it too, so only a heading with nothing else to it is known to be one.
  const named = numeric.filter(
    (column) => words(column).length > 0 && (namesOnlyAPart(telling(column)) || saysTotal(words(column))),
  );
  const totals = named.filter((column) => saysTotal(words(column)) || telling(column).length === 0);
  const others = named.filter((column) => !totals.includes(column));
  // Classes of vehicle or speed are not counters, so their total is the station.
  const isClass = (column: number) => saysClassOrBin(field(columns.headings, column));
  const [whole] = totals.filter(
    (column) => !isClass(column) && (saysTotal(words(column)) || !saysNoMotor(words(column))),
  );
  if (whole !== undefined && named.some(isClass) && others.every(isClass)) return leaving([whole]);
  if (others.length === 0 && usual !== ABSENT && numeric.includes(usual)) return leaving([usual]);
  // `Cyclists` is one way of travel, so the columns beside it may be others. `Volume` leaves no room for more.
  const saysSo = named.some((column) => {
    const heading = words(column);
    return saysVolume(heading) && !saysTotal(heading) && (hasStation || !saysNoMotor(heading));
  });
  if (saysSo || (hasStation && totals.length > 0)) return leaving(named);

  const variesAsCountsDo = (column: number) => {
    const { kind, isIndex, values } = columns.profile(column);
    const isRising = values.every((value, at) => Number(value) >= Number(values[at - 1] ?? 0));
    return (
      !taken.includes(column) &&
      saysId(words(column)) &&
      !numeric.includes(column) &&
      kind === 'whole' &&
      !isIndex &&
      !isRising &&
      values.length > 0
    );
  };
  const counts = numeric.filter((column) => named.includes(column) || kindOf(column) !== 'fraction');
  const chosen = counts.some((column) => kindOf(column) !== 'empty') ? counts : numeric;
  const filled = hasStation ? chosen.filter((column) => named.includes(column) || kindOf(column) !== 'empty') : chosen;
  const likely = hasStation ? filled.filter((column) => saysVolume(words(column))) : [];
  if (likely.length === 1 && named.length === 0) return leaving(likely);
  return {
    columns: filled,
    doubtful: [
      ...numeric.filter((column) => !chosen.includes(column)),
      ...(hasStation ? [] : columns.all.filter(variesAsCountsDo)),
    ],
    isGuess: filled.some((column) => !named.includes(column)),
  };
}
