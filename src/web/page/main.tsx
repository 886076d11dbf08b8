import { render } from 'preact';
import { CHART_STYLES } from '../../render/charts/styles.js';
import { App } from './app.js';
import { followEvents } from './events.js';
import { interceptLinks } from './router.js';

// The report's charts bring their own styles, and the colours of the whole page with them.
const shared = new CSSStyleSheet();
shared.replaceSync(CHART_STYLES);
document.adoptedStyleSheets = [shared];

interceptLinks();
followEvents();
render(<App />, document.body);
