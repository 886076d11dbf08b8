import type { State } from '../api.js';

const disc = (radius: number) =>
  `M${-radius} 0a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0z`;

export interface Shape {
  readonly label: string;
  readonly path: string;
  readonly colour: string;
  readonly isHollow?: true;
}

/** Each state has a shape of its own as well as a colour. The most urgent is first. */
export const SYMBOLS: Readonly<Record<State, Shape>> = {
  high: { label: 'High', path: 'M0 -7L7 5.5H-7z', colour: 'alert' },
  medium: { label: 'Medium', path: 'M0 -6L6 0L0 6L-6 0z', colour: 'medium' },
  low: { label: 'Low', path: 'M-3.7 -3.7h7.4v7.4h-7.4z', colour: 'low' },
  acknowledged: { label: 'Acknowledged', path: 'M0 -5L5 0L0 5L-5 0z', colour: 'soft', isHollow: true },
  recent: { label: 'Recent incident', path: disc(4), colour: 'main', isHollow: true },
  normal: { label: 'Nothing open', path: disc(3.4), colour: 'third' },
  unjudged: { label: 'Not judged', path: disc(2.2), colour: 'muted' },
};

export const STATES = Object.keys(SYMBOLS) as State[];

export const ShapeIcon = ({ shape: { path, colour, isHollow } }: { shape: Shape }) => (
  <svg
    class={isHollow ? 'sign hollow' : 'sign'}
    style={{ color: `var(--${colour})` }}
    viewBox="-8 -8 16 16"
    aria-hidden="true"
  >
    <path d={path} />
  </svg>
);

export const StateIcon = ({ state }: { state: State }) => <ShapeIcon shape={SYMBOLS[state]} />;

export const ShapeLabel = ({ shape }: { shape: Shape }) => (
  <span class="state">
    <ShapeIcon shape={shape} />
    {shape.label}
  </span>
);

export const StateLabel = ({ state }: { state: State }) => <ShapeLabel shape={SYMBOLS[state]} />;
