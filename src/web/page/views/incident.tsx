import { useState } from 'preact/hooks';
import { DAY, dayStart } from '../../../domain/time.js';
import { counted } from '../../../util/text.js';
import { type Incident, type Station, useApi } from '../api.js';
import { CountsChart } from '../chart/counts-chart.js';
import { Ago, Await, Card, Notice } from '../components/common.js';
import { periodOf, Tags, useAction } from '../components/incident-list.js';
import { StateLabel } from '../components/symbols.js';
import { kindText, lengthText, nameBeside, numberText, sentence, timestampText, timeText } from '../format.js';
import { incidentPath, stationPath, useTitle, withQuery } from '../router.js';

const CAUSES = {
  road: 'The traffic changed',
  counter: 'The counter failed',
  unclear: 'The traffic or the counter; counts alone cannot tell',
};

function Evidence({ incident }: { incident: Incident }) {
  const station = useApi<Station>(`/dashboard${stationPath(incident.station)}`);
  const { since, until } = periodOf(incident);
  const margin = Math.max(DAY / 2, Math.round((until - since) / 4));
  const range = { since: dayStart(since - margin), until: dayStart(until + Math.min(margin, DAY / 4)) + DAY };
  return <Await on={station}>{(data) => <CountsChart title="Evidence" station={data} initial={range} />}</Await>;
}

function Facts({ incident }: { incident: Incident }) {
  const { status, cause, openedAt, observed, expected, areaEvent, areaStations, id } = incident;
  const { since, until } = periodOf(incident);
  const facts = {
    Began: timeText(since),
    [status === 'open' ? 'So far, until' : 'Ended']: `${timeText(until)} (${lengthText(until - since)})`,
    'Noticed at': timestampText(openedAt),
    Vehicles:
      observed !== null && expected !== null && `${numberText(observed)} counted, ${numberText(expected)} expected`,
    'Likely cause': CAUSES[cause],
    'Possibly related': incident.related,
    'Area-wide': areaEvent && (
      <a href={withQuery('/incidents', { areaEvent })}>Together at {counted(areaStations, 'station')}</a>
    ),
    Id: <code>{id}</code>,
  };
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, fact]) => fact && [<dt key={name}>{name}</dt>, <dd key={`${name}.`}>{fact}</dd>],
      )}
    </dl>
  );
}

function Details({ incident }: { incident: Incident }) {
  const { id, kind, severity, station, name, summary, feedback, excluded, realTraffic, status, replacedBy } = incident;
  // A note can be sent while a button's action is still pending.
  const [buttons, form] = [useAction(id), useAction(id)];
  const [note, setNote] = useState('');
  const submit =
    ({ act }: typeof form, action: string, fields?: object) =>
    async (event: Event) => {
      event.preventDefault();
      // What has been typed meanwhile was not sent, and stays.
      if (await act(action, note.trim(), fields))
        setNote((typed) => (typed.startsWith(note) ? typed.slice(note.length) : typed));
    };
  const toggle = (
    isOn: boolean,
    [action, label]: string[],
    [undo, done]: string[],
    hint: string,
    { className, fields }: { className?: string; fields?: object } = {},
  ) => (
    <button
      type="button"
      class={isOn ? 'on' : className}
      title={isOn ? 'Take it back' : hint}
      aria-busy={buttons.isBusy}
      onClick={isOn ? submit(buttons, undo!) : submit(buttons, action!, fields)}
    >
      {isOn ? `✓ ${done}` : label}
    </button>
  );
  return (
    <>
      <div class="heading">
        <div>
          <h1>
            {kindText(kind)} <StateLabel state={severity} /> <Tags incident={incident} />
          </h1>
          <a class="where" href={stationPath(station)}>
            <b>{station}</b> {nameBeside(station, name)}
          </a>
        </div>
        <div class="actions">
          {toggle(
            feedback === 'acknowledged',
            ['ack', 'Acknowledge'],
            ['restore', 'Acknowledged'],
            'Someone has seen it',
            { className: 'primary' },
          )}
          {toggle(feedback === 'dismissed', ['dismiss', 'Dismiss'], ['restore', 'Dismissed'], 'It is a false alarm')}
          {(excluded || status !== 'open') &&
            toggle(
              excluded && !realTraffic,
              ['exclude', 'Exclude the period'],
              ['lift', 'Excluded'],
              'The counts are wrong: take them out of the figures and of what is normal here',
            )}
          {(excluded || status !== 'open') &&
            toggle(
              realTraffic,
              ['exclude', 'Real but unusual'],
              ['lift', 'Real but unusual'],
              'The counts are right: keep them in the figures, and out of what incidents take as normal here',
              { fields: { realTraffic: true } },
            )}
        </div>
      </div>
      {buttons.problem}
      {status === 'withdrawn' && (
        <Notice>
          This incident has been withdrawn
          {excluded ? ', and its period is excluded' : ', as later counts told otherwise'}.{' '}
          {replacedBy && <a href={incidentPath(replacedBy)}>See the one that replaces it.</a>}
        </Notice>
      )}
      <p class="lead">{sentence(summary)}</p>
      <Evidence incident={incident} />
      <div class="halves">
        <Card title="Facts">
          <Facts incident={incident} />
        </Card>
        <Card title="Notes">
          <ul class="notes">
            {incident.datedNotes.map(({ at, text }) => (
              <li key={at}>
                {text}{' '}
                <small>
                  <Ago instant={at} />
                </small>
              </li>
            ))}
          </ul>
          <form class="filters" onSubmit={submit(form, 'note')}>
            <label class="grows">
              What was found or done
              <input value={note} maxLength={2000} onInput={({ currentTarget }) => setNote(currentTarget.value)} />
            </label>
            <button type="submit" aria-busy={form.isBusy} disabled={note.trim() === ''}>
              Add note
            </button>
          </form>
          {form.problem}
        </Card>
      </div>
    </>
  );
}

export function IncidentView({ id }: { id: string }) {
  const incident = useApi<Incident>(`/dashboard${incidentPath(id)}`);
  useTitle(incident.data ? `${kindText(incident.data.kind)} at ${incident.data.station}` : 'Incident');
  return <Await on={incident}>{(data) => <Details incident={data} />}</Await>;
}
