import { grouped } from './text.js';

/** `1,330`, to the nearest whole number. */
export const formatWhole = (value: number | null): string => (value === null ? '-' : grouped(Math.round(value)));

export const formatPercent = (percent: number | null): string => (percent === null ? '-' : `${percent.toFixed(1)}%`);

/** `+3.2%`. What rounds to nothing has no sign. */
export function signedPercent(percent: number | null): string {
  if (percent !== null && Math.abs(percent) < 0.05) return formatPercent(0);
  return (percent !== null && percent > 0 ? '+' : '') + formatPercent(percent);
}

/** A share in prose, which never rounds some to none or most to all. */
export function share(part: number, whole: number): string {
  const percent = Math.round((100 * part) / whole);
  return percent === 0 && part > 0 ? 'under 1%' : percent === 100 && part < whole ? 'over 99%' : `${percent}%`;
}
