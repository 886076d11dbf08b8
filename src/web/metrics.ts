import { Counter, Gauge, Registry } from 'prom-client';
import { SEVERITIES } from '../domain/incident.js';
import { sumTallies } from '../domain/verdict.js';
import type { MemoStats } from '../store/baselines.js';
import type { ReadStore } from '../store/store.js';
import { sumBy } from '../util/aggregate.js';
import type { CurrentStore } from './current-store.js';
import type { EventStream } from './events.js';

/** A value, or one for each value of a label. Where there is none yet, there is no sample. */
type Values = number | undefined | Readonly<Record<string, number>>;
type Metric = readonly [name: string, help: string, values: Values, label?: string];

function storeMetrics(store: ReadStore): Metric[] {
  const stations = store.stations.counted();
  const { history, anomalies: anomaly, normal, unscored } = sumTallies(stations.map(({ tally }) => tally));
  const { files, cells } = store.files.totals();
  const [latest] = store.files.latestEvents(1);
  const openAt = (severity: (typeof SEVERITIES)[number]) =>
    sumBy(store.incidents.totals({ open: true, severities: [severity] }), ({ open }) => open);
  const waits = store.events.outboxStates().map(({ route, since }) => [route, since ? (Date.now() - since) / 1000 : 0]);
  return [
    ['rows_total', 'Volumes read from files, by what became of them', cells, 'fate'],
    ['rejects_total', 'Volumes rejected in files that were taken', cells.rejected],
    ['files', 'Files, by status', files, 'status'],
    ['counts', 'Stored counts, by verdict', { history, anomaly, normal, unscored }, 'verdict'],
    ['stations', 'Stations with counts', stations.length],
    ['stations_due', 'Stations waiting to be judged', stations.filter(({ dirtyFrom }) => dirtyFrom !== null).length],
    ['lag_seconds', 'From the arrival of the latest file to its verdicts', latest && latest.lagMs / 1000],
    ['last_file_timestamp_seconds', 'When the latest file was dealt with', latest && latest.at / 1000],
    ['open_incidents', 'Open incidents', Object.fromEntries(SEVERITIES.map((one) => [one, openAt(one)])), 'severity'],
    ['alert_wait_seconds', 'How long an alert has been undelivered', Object.fromEntries(waits), 'route'],
  ];
}

/** Figures for Prometheus. All but the memo's come from the state, so they hold whichever process did the work. */
export class Metrics {
  readonly type = Registry.PROMETHEUS_CONTENT_TYPE;
  private readonly memo = { hits: 0, misses: 0 };

  constructor(
    private readonly current: CurrentStore,
    private readonly stream: EventStream,
  ) {}

  addMemo({ hits, misses }: MemoStats): void {
    this.memo.hits += hits;
    this.memo.misses += misses;
  }

  text(): Promise<string> {
    const store = this.current.get();
    const metrics: Metric[] = [
      ...store.read(() => storeMetrics(store)),
      ['memo_hits_total', 'Baselines that this process found in its memo', this.memo.hits],
      ['memo_misses_total', 'Baselines that this process had to read or build', this.memo.misses],
      ['event_clients', 'Clients of /api/events', this.stream.size],
    ];
    const registry = new Registry();
    for (const [name, help, values, label] of metrics) {
      if (values === undefined) continue;
      const config = { name: `atrwatch_${name}`, help, labelNames: label ? [label] : [], registers: [registry] };
      const metric = name.endsWith('_total') ? new Counter(config) : new Gauge(config);
      if (typeof values === 'number') metric.inc(values);
      else for (const [key, value] of Object.entries(values)) metric.labels(key).inc(value);
    }
    return registry.metrics();
  }
}
