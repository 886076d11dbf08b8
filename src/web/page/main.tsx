import type { FunctionComponent } from 'preact';
import { render } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import { CHART_STYLES } from '../../render/charts/styles.js';
import { messageOf } from '../../util/errors.js';
import { decodeUrlPart, grouped } from '../../util/text.js';
import type { Overview } from './api.js';
import { OverviewContext, useApi } from './api.js';
import { Empty, Notice } from './components/common.js';
import { NewIncidents } from './components/incident-list.js';
import { Search } from './components/search.js';
import { DropAnywhere } from './components/upload.js';
import { connection, followEvents } from './events.js';
import { currentUrl, interceptLinks, title, useTitle } from './router.js';
import { useSignal } from './signal.js';
import { FilesView, FileView } from './views/files.js';
import { IncidentsView, IncidentView } from './views/incidents.js';
import { OverviewView } from './views/overview.js';
import { PredictionsView } from './views/predictions.js';
import { StationView } from './views/station.js';
import { StationsView } from './views/stations.js';

interface View {
  readonly path: string;
  readonly label: string;
  readonly List: FunctionComponent;
  /** What `path/ID` shows. */
  readonly One?: FunctionComponent<{ id: string }>;
}

/** In the order of the menu. */
const VIEWS: readonly View[] = [
  { path: '/', label: 'Overview', List: OverviewView },
  { path: '/incidents', label: 'Incidents', List: IncidentsView, One: IncidentView },
  { path: '/stations', label: 'Stations', List: StationsView, One: StationView },
  { path: '/files', label: 'Files', List: FilesView, One: FileView },
  { path: '/predictions', label: 'Predictions', List: PredictionsView },
];

const CONNECTION_LABELS = { connecting: 'Connecting', live: 'Live', lost: 'Offline' };

function NotFound() {
  useTitle('No such page');
  return (
    <Empty title="There is no such page">
      <a href="/">Go to the overview</a>
    </Empty>
  );
}

function Content({ section, id }: { section: string; id: string }) {
  const [error] = useErrorBoundary((thrown) => console.error(thrown));
  const view = VIEWS.find(({ path }) => path === section);
  if (error) return <Notice tone="bad">This view has failed ({messageOf(error)}). Reload the page.</Notice>;
  if (view && id === '') return <view.List />;
  return view?.One ? <view.One id={decodeUrlPart(id)} /> : <NotFound />;
}

function App() {
  const { pathname } = useSignal(currentUrl);
  const [, name = '', id = ''] = pathname.split('/');
  const overview = useApi<Overview>('/dashboard/overview');
  const [link, heading] = [useSignal(connection), useSignal(title)];
  const { high = 0, medium = 0, low = 0 } = overview.data?.open ?? {};
  const waiting = high + medium + low;
  useEffect(() => {
    document.title = `${waiting > 0 ? `(${waiting}) ` : ''}${heading} · atrwatch`;
  }, [waiting, heading]);

  return (
    <OverviewContext.Provider value={overview}>
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <header class="top">
        <a class="brand" href="/">
          <img src="/assets/icon.svg" alt="" width="24" height="24" /> atrwatch
        </a>
        <nav aria-label="Views">
          {VIEWS.map(({ path, label }) => (
            <a key={path} href={path} aria-current={path === `/${name}` ? 'page' : undefined}>
              {label}
              {path === '/incidents' && waiting > 0 && (
                <span class="count" title="Open, and not acknowledged">
                  {grouped(waiting)}
                </span>
              )}
            </a>
          ))}
        </nav>
        <Search stations={overview.data?.stations ?? []} />
        <span class={`link ${link}`} role="status">
          {CONNECTION_LABELS[link]}
        </span>
      </header>
      <main id="main" tabIndex={-1}>
        {link === 'lost' && (
          <Notice tone="warn">The server is out of reach, so this page may be out of date. It keeps trying.</Notice>
        )}
        {overview.data?.failingAlerts.map(({ route, error }) => (
          <Notice key={route} tone="warn">
            Alerts to <b>{route}</b> are not getting through: {error}. They are kept;{' '}
            <code>atrwatch alerts skip {route}</code> gives them up.
          </Notice>
        ))}
        <Content key={pathname} section={`/${name}`} id={id} />
      </main>
      <NewIncidents />
      <DropAnywhere />
    </OverviewContext.Provider>
  );
}

// The report's charts bring their own styles, and the colours of the whole page with them.
const shared = new CSSStyleSheet();
shared.replaceSync(CHART_STYLES);
document.adoptedStyleSheets = [shared];

interceptLinks();
followEvents();
render(<App />, document.body);
