import type { Measure } from '../../domain/weather.js';
import { hasVolumeWord, wordsOf } from '../../formats/layouts/columns/vocabulary.js';

/** What a column holds. A temperature is both the low and the high of its interval. */
export type Quantity = Measure | 'temperature';

const BRACKETS = /[([]([^)\]]*)[)\]]/g;
const UNIT = /^(°|deg|degrees?|c|f|k|celsius|fahrenheit|kelvin|mm|cm|m|in|inch|inches|ft)$/;
/** Heights, periods and the like, which do not change what a column is. */
const FILLER = /^(\d+|h|hr|hour|hourly|daily|air|sum|total|amount|mean|avg|average|dry|bulb)$/;

/** Of two columns for one quantity, the one whose name comes first is read. */
const NAMES: readonly (readonly [Quantity, RegExp])[] = [
  ['temperature', /^(temperature|temperatur|temp|tmp|tavg|tmpf|tmpc)$/],
  ['low', /^(tmin|(temp|temperature)(min|minimum|low)|(min|minimum|low)(temp|temperature))$/],
  ['high', /^(tmax|(temp|temperature)(max|maximum|high)|(max|maximum|high)(temp|temperature))$/],
  ['precipitation', /^(precipitation|precip|prcp|niederschlag)$/],
  ['precipitation', /^(rain|rainfall)$/],
  ['snowfall', /^(snow|snowfall)$/],
  ['snowDepth', /^(snwd|snowdepth)$/],
];

/** A column that a table of weather may have, and that is no count. */
const WEATHER_WORDS = new Set(
  `time date datetime timestamp day year month hour minute utc local gmt start end station name id location lat latitude
  lon lng longitude elevation altitude wind windspeed winddirection windgusts gust gusts cloud clouds cloudcover humidity
  relativehumidity rh dew dewpoint dwpt rhum wdir wspd wpgt pres tsun coco pressure visibility weather weathercode
  condition conditions description summary icon sun sunshine sunrise sunset daylight radiation uv apparent feels feelslike
  showers soil precipitation precip rain snow temperature temp evapotranspiration note notes source unnamed`.split(
    /\s+/,
  ),
);

const rankOf = (heading: string) => {
  const name = wordsOf(heading.replace(BRACKETS, ' '))
    .filter((word) => !UNIT.test(word) && !FILLER.test(word))
    .join('');
  return NAMES.findIndex(([, pattern]) => pattern.test(name));
};

/** The column of each quantity that the headings name. */
export function quantitiesIn(headings: readonly string[]): Map<Quantity, number> {
  const ranked = headings.map((heading, column) => ({ column, rank: rankOf(heading) })).filter(({ rank }) => rank >= 0);
  return new Map(
    ranked.sort((a, b) => b.rank - a.rank || b.column - a.column).map(({ column, rank }) => [NAMES[rank]![0], column]),
  );
}

/** The unit that a heading states, as in `rain (mm)` or `temp_f`. The metres of `temperature_2m` are a height. */
export function unitIn(heading: string): string | undefined {
  const inside = [...heading.matchAll(BRACKETS)].at(-1)?.[1];
  if (/tenths|0[.,]1/i.test(inside ?? '')) return 'tenths';
  const words = wordsOf(inside ?? heading.replace(/\d\s?m(?![a-z])/gi, ' ').replace(/^tmp([cf])$/i, '$1'));
  return words.findLast((word) => UNIT.test(word) && !/^(°|deg)/.test(word));
}

/** Whether every column is weather, time or place. One that is not may be a counter's, as "Snow Hill" is. */
export const isAllWeather = (headings: readonly string[]): boolean =>
  headings.every((heading) => {
    const words = wordsOf(heading.replace(BRACKETS, ' '));
    if (hasVolumeWord(words)) return false;
    const hasUnit = /[([](°|%|mm|cm|inch|hPa|km\/h|m\/s|mp\/h|W\/m²|wmo code)/.test(heading);
    const others = words.filter((word) => !WEATHER_WORDS.has(word) && !UNIT.test(word) && !FILLER.test(word));
    const isQualified = (word: string) =>
      /^(speed|direction|dir|cover|relative|point|like|code|main|all|max|min|low|mid|high|msl|surface|sea|level|kmh|kph|mph|pct|%|hpa|probability|type|hours|duration|index|is|depth)$/.test(
        word,
      );
    return (
      hasUnit ||
      rankOf(heading) >= 0 ||
      (others.every(isQualified) && (words.length === 0 || others.length < words.length))
    );
  });
