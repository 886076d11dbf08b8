import type { PeriodFigures } from '../analytics/figures/period.js';
import type { Profile } from '../analytics/figures/profile.js';
import { type Canvas, wholeCell } from './text.js';

const EIGHTHS = ' ▁▂▃▄▅▆▇█';
const SHADES = '·░▒▓█';
const BAR_ROWS = 3;
const MARGIN = 7;

const row = (label: string, cells: readonly string[], after = '') =>
  `${label.padStart(MARGIN - 1)} ${cells.map((cell) => cell + cell).join('')}  ${after}`.trimEnd();

function bars(hours: readonly number[], title: string): string[] {
  const max = Math.max(...hours);
  const eighths = hours.map((volume) => (volume === 0 ? 0 : Math.max(1, Math.round((8 * BAR_ROWS * volume) / max))));
  return Array.from({ length: BAR_ROWS }, (_, at) =>
    row(
      at === 0 ? wholeCell(max) : '',
      eighths.map((height) => EIGHTHS[Math.max(0, Math.min(8, height - 8 * (BAR_ROWS - 1 - at)))]!),
      at === 0 ? title : '',
    ),
  );
}

/** The average day as bars, and under it on the same hours a heat map of the week, with each weekday's figures. */
export function profileText(profile: Profile, figures: PeriodFigures, canvas: Canvas): string[] {
  const { weekday, weekend, week } = profile;
  const hours = weekday ?? weekend;
  if (!hours) return [];
  const max = Math.max(...week.flatMap((own) => own ?? []));
  const shade = (volume: number) => SHADES[Math.min(SHADES.length - 1, Math.floor((SHADES.length * volume) / max))]!;
  const beside = (adt: string, factor: string, days: string) => adt.padStart(8) + factor.padStart(8) + days.padStart(6);
  const clock = Array.from({ length: 8 }, (_, at) => String(3 * at).padEnd(6)).join('');
  return [
    ...bars(hours, canvas.dim(`average ${weekday ? 'Mon–Fri' : 'Sat–Sun'} hour`)),
    canvas.bold(`${'hour'.padStart(MARGIN - 1)} ${clock}  ${beside('a day', 'factor', 'days')}`),
    ...figures.weekdays.flatMap(({ weekday: name, adt, factor, days }, at) =>
      days === 0
        ? []
        : row(
            name,
            week[at]?.map(shade) ?? Array(24).fill(' '),
            beside(wholeCell(adt), factor?.toFixed(2) ?? '-', String(days)),
          ),
    ),
    canvas.dim(`${' '.repeat(MARGIN)}${SHADES} 0 to ${wholeCell(max)} vehicles an hour`),
  ];
}
