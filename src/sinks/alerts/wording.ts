import { SEVERITIES } from '../../domain/incident.js';
import { explained } from '../../domain/related.js';
import { formatTime } from '../../domain/time.js';
import type { IncidentEvent } from '../../store/incident-events.js';
import type { Message } from '../../store/outbox.js';
import { counted, grouped, printable } from '../../util/text.js';

/** A message for people. */
interface Wording {
  readonly subject: string;
  readonly items: readonly { readonly title: string; readonly detail: string; readonly link: string | undefined }[];
  readonly remarks: readonly string[];
}

const STATES = ['opened', 'worsened', 'over', 'closed', 'withdrawn'] as const;
type State = (typeof STATES)[number];
const STATE_WORDS: Record<State, string> = {
  opened: 'opened',
  worsened: 'worsened',
  over: 'came and went',
  closed: 'closed',
  withdrawn: 'withdrawn',
};

export const linkTo = (dashboard: string | undefined, id: string): string | undefined =>
  dashboard && new URL(`/incidents/${encodeURIComponent(id)}`, dashboard).href;

/** Each incident once, as it stands after its last event; what needs someone first. */
function newsIn(events: readonly IncidentEvent[]) {
  const opened = new Set(events.filter(({ change }) => change === 'opened').map(({ incident }) => incident.id));
  const latest = new Map(events.map(({ incident }) => [incident.id, incident]));
  const news = [...latest.values()].map((incident) => {
    const [isNew, { status }] = [opened.has(incident.id), incident];
    const state: State =
      status === 'open' ? (isNew ? 'opened' : 'worsened') : status === 'withdrawn' ? status : isNew ? 'over' : 'closed';
    return { ...incident, state };
  });
  return news.sort(
    (a, b) =>
      Number(b.status === 'open') - Number(a.status === 'open') ||
      SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) ||
      b.score - a.score,
  );
}

export function wordingOf({ type, events, open }: Message, dashboard: string | undefined, max: number): Wording {
  const news = newsIn(events);
  const items = news.slice(0, max).map(({ id, severity, kind, state, station, name, start, summary, related }) => ({
    title: printable(`[${severity}] ${kind} ${STATE_WORDS[state]} at ${station}${name && ` (${name})`}`),
    detail: printable(`From ${formatTime(start).replace('T', ' ')}: ${explained({ summary, related })}. Id ${id}`),
    link: type === 'test' ? dashboard : linkTo(dashboard, id),
  }));
  const tally = STATES.flatMap((state) => {
    const amount = news.filter((item) => item.state === state).length;
    return amount === 0 ? [] : `${grouped(amount)} ${STATE_WORDS[state]}`;
  });
  const stations = counted(new Set(news.map(({ station }) => station)).size, 'station');
  const several = `${counted(news.length, 'incident')} at ${stations}: ${tally.join(', ')}`;
  const subjects = {
    incidents: news.length === 1 ? items[0]!.title : several,
    digest: `Daily digest: ${news.length === 0 ? 'nothing new' : several}`,
    test: 'Test from atrwatch: this incident is made up',
  };
  return {
    subject: subjects[type],
    items,
    remarks: [
      ...(news.length > max ? [`And ${grouped(news.length - max)} more; atrwatch incidents lists them.`] : []),
      ...(type === 'digest' ? [`${counted(open, 'incident is', 'incidents are')} open.`] : []),
    ],
  };
}
