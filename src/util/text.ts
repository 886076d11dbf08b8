/** Control characters, line separators and the marks that reorder text on a screen. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text that cannot move a terminal's cursor or split a line. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, ' ');

/** A name or id as it is stored: printable, with single spaces, and accents in one Unicode form. */
export const tidy = (text: string): string =>
  printable(text)
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .normalize('NFC');

/** A user's text inside a message, cut short if it is long. */
export const quoted = (text: string): string => `"${printable(text.length > 40 ? `${text.slice(0, 39)}…` : text)}"`;

/** `1,330`, whatever the machine's locale. */
export const grouped = (whole: number): string => String(whole).replace(/\B(?=(\d{3})+$)/g, ',');

/** `1 count`, `1,330 counts` */
export const counted = (amount: number, one: string, many = `${one}s`): string =>
  `${grouped(amount)} ${amount === 1 ? one : many}`;

/** The first few of a list, and how many more there are. */
export const firstFew = (items: readonly string[], max = 3): string =>
  items.slice(0, max).join(', ') + (items.length > max ? ` and ${grouped(items.length - max)} more` : '');

/** Code-unit order, which is the same in every locale. */
export const byText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** A part of a URL as it was meant. One that is not validly encoded stands as it is. */
export function decodeUrlPart(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
