import { ALERTS_OPTIONS, SERVE_OPTIONS } from '../../app/options/web.js';
import { type Command, command } from './command.js';

export const WEB_COMMANDS: readonly Command[] = [
  command({
    name: 'serve',
    summary: 'Serve the dashboard and the HTTP API',
    options: SERVE_OPTIONS,
    examples: [
      ['serve', 'On this machine alone, at http://127.0.0.1:8080'],
      ['watch inbox --serve', 'Watch a folder too'],
      ['serve --model crash.model', 'Score event records too'],
      ['serve --host 0.0.0.0', 'For the network, with a token in ATRWATCH_TOKEN'],
    ],
    load: () => import('../commands/serve.js'),
  }),
  command({
    name: 'alerts',
    words: ['[action..]', "test, send or skip, and then the routes' names. Without one, the routes are listed"],
    actions: ['test', 'send', 'skip'],
    summary: "Show, test and send the config file's alerts",
    options: ALERTS_OPTIONS,
    hasNoVerdicts: true,
    examples: [
      ['alerts', 'Each route, what waits for it, and why'],
      ['alerts test', 'Send a made-up incident by every route'],
      ['alerts send', 'Send what waits, where no watcher or server is running'],
      ['alerts skip ops', 'Give up what waits for one route'],
    ],
    load: () => import('../commands/alerts.js'),
  }),
];
