const isPoint = (value: object): value is { coordinates: number[] } =>
  'type' in value && value.type === 'Point' && 'coordinates' in value && Array.isArray(value.coordinates);

function plainText(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (typeof value !== 'object') return String(value);
  if (isPoint(value)) return `POINT (${value.coordinates.join(' ')})`;
  return Array.isArray(value) ? '[…]' : '{…}';
}

/** A number whose fraction cannot be mistaken for thousands: 1.125 becomes 1.1250. */
export const numberText = (text: string): string => (/^\d{1,3}\.\d{3}$/.test(text) ? `${text}0` : text);

/** A typed value as a CSV file would hold it, so that every format is read by the same rules. */
export const cellText = (value: unknown): string =>
  typeof value === 'number' ? numberText(String(value)) : plainText(value);

/** `2024-01-31T08:15:00`, to the nearest second. */
export function momentText(milliseconds: number): string {
  const date = new Date(Math.round(milliseconds / 1000) * 1000);
  return Number.isNaN(date.getTime()) ? 'no date' : date.toISOString().replace('.000Z', '');
}
