import type { Series } from '../../analytics/series.js';
import { datesText } from '../../domain/calendar.js';
import type { Period } from '../../domain/incident.js';
import { DAY, dayStart, HOUR, type Minute } from '../../domain/time.js';
import type { Anomaly } from '../../domain/verdict.js';
import type { StoredIncident } from '../../store/incidents.js';
import { dailyChart, volumeChart } from '../charts/volume-chart.js';
import type { Content } from './markup.js';

/** The longest time in which single counts can be told apart, and the time that is shown of a longer one. */
const READABLE = 16 * DAY;
const CLOSE_UP = 9 * DAY;

const datesOf = ({ since, until }: Period) => datesText(since, until - 1);

/** The whole days from the first to the last of the counts in a period. */
function filled({ points }: Series, since: Minute, until: Minute): Period | undefined {
  const within = points.filter(({ start }) => start >= since && start < until);
  return within[0] && { since: dayStart(within[0].start), until: dayStart(within.at(-1)!.start) + DAY };
}

const vehiclesOff = ({ observed, expected }: StoredIncident) => Math.abs((observed ?? 0) - (expected ?? observed ?? 0));

/** The one that is off by most vehicles, if there is any. */
const largest = (incidents: readonly StoredIncident[]) =>
  incidents.toSorted((a, b) => vehiclesOff(b) - vehiclesOff(a)).slice(0, 1);

/** A short count whole. Of a long one, its daily totals and two close-ups: the worst that happened, and its end. */
export function volumeCharts(series: Series, incidents: readonly StoredIncident[], worst: readonly Anomaly[]): Content {
  const { minutes, points } = series;
  const whole = filled(series, points[0]!.start, points.at(-1)!.start + 1)!;
  const unit = minutes === HOUR ? 'Vehicles an hour' : `Vehicles in ${minutes} minutes`;
  const draw = (period: Period, why = '') =>
    volumeChart({ title: `${unit}, ${datesOf(period)}${why}`, series, period, incidents });
  if (whole.until - whole.since <= READABLE || minutes === DAY) return draw(whole);

  const around = ({ start }: { start: Minute }) => {
    const since = Math.min(dayStart(start) - 3 * DAY, whole.until - CLOSE_UP);
    return start < whole.since ? [] : (filled(series, since, since + CLOSE_UP) ?? []);
  };
  const [incident, anomaly] = [
    largest(incidents.filter(({ start }) => start >= whole.since)).flatMap(around)[0],
    worst.flatMap(around)[0],
  ];
  const [close, latest] = [incident ?? anomaly, filled(series, whole.until - CLOSE_UP, whole.until)!];
  return [
    points.length * minutes > READABLE &&
      dailyChart({ title: `Vehicles a day, ${datesOf(whole)}`, series, period: whole, incidents }),
    close && draw(close, `: around the ${incident ? 'largest incident' : 'worst anomaly'}`),
    (!close || close.until < latest.until) && draw(latest, ': the latest days'),
  ];
}
