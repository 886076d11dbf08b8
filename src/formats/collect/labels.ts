// A row of words among the counts may head a block of another station's, which would be taken for the first's.
import { quoted, tidy } from '../../util/text.js';
import { directionOf, namesOnlyAPart, saysLane, tellingWords } from '../layouts/columns/vocabulary.js';
import { hasFigures } from '../layouts/header-rows.js';
import { columnsWith, type Roles, STATION_ROLES } from '../layouts/layout.js';
import { InputError } from '../refusal.js';
import type { Row } from '../tables/table.js';

const MAX_LABELS = 1000;
const MAX_LABEL = 100;

export interface Label {
  readonly line: number;
  readonly text: string;
  /** How many volumes stand above it. */
  readonly after: number;
}

export const headsAnother = ({ line, text }: Label): InputError =>
  new InputError(
    `line ${line}, ${quoted(text)}, seems to head another station's counts, which would be taken for the first's; split the file there`,
  );

function namesPart({ text }: Label): boolean {
  const words = tellingWords(text);
  return saysLane(words) || (namesOnlyAPart(words) && words.some((word) => word.length > 1 && directionOf(word)));
}

/** The rejected rows of a table that hold words and no figure. */
export class Labels {
  private readonly byLine = new Map<number, Label>();

  constructor(private readonly roles: Roles) {}

  note(row: Row, line: number, after: number): void {
    if (this.byLine.size === MAX_LABELS || hasFigures(row)) return;
    const text = tidy(row.join(' '));
    if (text.length <= MAX_LABEL) this.byLine.set(line, { line, text, after });
  }

  get all(): Label[] {
    return [...this.byLine.values()];
  }

  at(line: number): Label | undefined {
    return this.byLine.get(line);
  }

  /** Those that name a direction or lane, where no column does. */
  get ofParts(): Label[] {
    return columnsWith(this.roles, STATION_ROLES).length > 0 ? [] : this.all.filter(namesPart);
  }

  /** Refuses a table of so many volumes if the direction or lane changes among them. */
  check(volumes: number): void {
    const { ofParts } = this;
    const first = ofParts.findLast(({ after }) => after === 0);
    const other = ofParts.find(({ after, text }) => after > 0 && after < volumes && text !== first?.text);
    if (other) throw headsAnother(other);
  }
}
