import { type ComponentChildren, type RenderableProps, toChildArray } from 'preact';
import { apiUrl, type Loaded, refresh } from '../api.js';
import { agoText, sentence } from '../format.js';
import type { Query } from '../router.js';
import { Signal, useSignal } from '../signal.js';

const tick = new Signal(0);
setInterval(() => tick.set(tick.value + 1), 15_000);

/** Real time, which unlike a count's is shown in the browser's zone. */
export function Ago({ instant }: { instant: string }) {
  useSignal(tick);
  return (
    <time dateTime={instant} title={new Date(instant).toLocaleString()}>
      {agoText(instant, Date.now())}
    </time>
  );
}

export const Downloads = ({ items }: { items: [label: string, path: string, query: Query][] }) => (
  <details
    class="menu"
    onKeyDown={({ key, currentTarget }) => key === 'Escape' && currentTarget.removeAttribute('open')}
    onFocusOut={({ relatedTarget, currentTarget }) =>
      relatedTarget instanceof Node && !currentTarget.contains(relatedTarget) && currentTarget.removeAttribute('open')
    }
  >
    <summary class="button">Download</summary>
    <div>
      {items.map(([label, path, query]) => (
        <a key={label} href={apiUrl(path, query)} download>
          {label}
        </a>
      ))}
    </div>
  </details>
);

/** Marks up the flags in a message, which would otherwise wrap at each hyphen. */
export const withFlags = (text: string): ComponentChildren =>
  text.split(/(?<=^|\s)(--[a-z][a-z-]*)/).map((part, at) =>
    at % 2 === 0 ? (
      part
    ) : (
      <code key={at} class="flag">
        {part}
      </code>
    ),
  );

export const Notice = ({ tone = 'info', children }: RenderableProps<{ tone?: 'info' | 'good' | 'warn' | 'bad' }>) => (
  <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
    <div>{toChildArray(children).map((child) => (typeof child === 'string' ? withFlags(child) : child))}</div>
  </div>
);

export const Warnings = ({ texts }: { texts: readonly string[] }) =>
  texts.map((text) => (
    <Notice key={text} tone="warn">
      {sentence(text)}
    </Notice>
  ));

export const Empty = ({ title, children }: RenderableProps<{ title: string }>) => (
  <div class="empty">
    <b>{title}</b>
    {children && <p>{children}</p>}
  </div>
);

/** An upload's progress, and then the server's work on it. */
export const Progress = ({ share, children }: RenderableProps<{ share: number }>) => (
  <div class="progress">
    {share < 1 ? 'Sending…' : children}
    {share < 1 ? <progress value={share} /> : <progress key="endless" />}
  </div>
);

/** Shows the data once it has loaded, or the error. */
export function Await<T>({ on, children }: { on: Loaded<T>; children: (data: T) => ComponentChildren }) {
  if (on.data !== undefined) return children(on.data);
  if (on.error === undefined)
    return (
      <p class="loading" role="status">
        Loading…
      </p>
    );
  return (
    <Notice tone="bad">
      {sentence(on.error)}{' '}
      <button type="button" class="quiet" onClick={refresh}>
        Try again
      </button>
    </Notice>
  );
}

export const Card = ({ title, aside, children }: RenderableProps<{ title: string; aside?: ComponentChildren }>) => (
  <section class="card" aria-label={title}>
    <header>
      <h2>{title}</h2>
      {aside}
    </header>
    {children}
  </section>
);

export const Tile = ({ label, value, children }: RenderableProps<Record<'label' | 'value', ComponentChildren>>) => (
  <div class="tile">
    <span>{label}</span>
    <b>{value}</b>
    <small>{children}</small>
  </div>
);
