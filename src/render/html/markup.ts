import { printable } from '../../util/text.js';

/** HTML or SVG that is safe as it stands. Make it with `html`; `String()` gives its text. */
export class Markup {
  constructor(private readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

/** What can go into a template. `false`, `null` and `undefined` leave nothing, so that a part can be conditional. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function rendered(content: Content): string {
  if (content === false || content === null || content === undefined) return '';
  if (typeof content === 'string') return printable(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return Array.isArray(content) ? content.map(rendered).join('') : String(content);
}

/** A template in which every string stays text, between tags or in a quoted attribute. */
export function html(literals: TemplateStringsArray, ...contents: readonly Content[]): Markup {
  let text = literals[0]!;
  for (const [at, content] of contents.entries()) text += rendered(content) + literals[at + 1];
  return new Markup(text);
}
