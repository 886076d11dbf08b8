import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { checkAndRepair } from '../../src/app/doctor.js';
import { forget } from '../../src/app/forget.js';
import { MAX_TIME } from '../../src/domain/time.js';
import { checkAcrossStations } from '../../src/pipeline/cross-station.js';
import { atr } from '../support/files.js';
import { deadMonday, pastWeeks, traffic } from '../support/serving.js';
import { state } from '../support/state.js';
import { incidentsIn } from '../support/traffic.js';

const ALL = ['A', 'B', 'C'];
const forgetLast = (made) =>
  made.run((session) => forget(session, made.store.files.list().findLast(({ status }) => status === 'accepted').id));
const listed = (made) => incidentsIn(made).map(({ station, kind, status }) => `${station} ${kind} ${status}`);

/** Stations that have delivered daily up to Monday 2024-02-05. */
async function running() {
  const made = state(undefined, 'watch');
  await made.watch(traffic(ALL, '2024-01-01', 34), { from: '2024-02-03' });
  await made.watch(traffic(ALL, '2024-02-04', 1));
  return made;
}

describe('forgetting a file', () => {
  test('withdraws an incident that began with its first count', async () => {
    const made = await running();
    await made.watch(deadMonday('A', 24, '00'));
    expect(listed(made)).toEqual(['A dead open']);
    await forgetLast(made);
    expect([listed(made), made.station().incidents]).toEqual([[], 0]);
  });

  test('withdraws the gap before it and the silences that it showed elsewhere, and restores how often a feed delivers', async () => {
    const made = await running();
    const feeds = () => made.store.feeds.endingBefore(MAX_TIME).map(({ heardAt, ...feed }) => feed);
    const before = feeds();
    await made.watch(traffic(['A', 'B'], '2024-02-09', 1));
    expect(listed(made)).toEqual(['* missing open']);
    await forgetLast(made);
    expect([listed(made), feeds()]).toEqual([[], before]);
  });

  test("leaves a silence that a watcher's clock showed", async () => {
    const made = await running();
    await made.watch(traffic('D', '2024-02-05', 1));
    const db = new Database(made.folder.path('state/atrwatch.db'));
    db.exec('UPDATE feeds SET heard_at = heard_at - 3 * 86400000').close();
    await made.run(async (session) => checkAcrossStations(session, { now: Date.now() }));
    await forgetLast(made);
    expect(listed(made)).toEqual(['* missing open']);
  });

  test('opens again an incident that was closed because the file lay far ahead', async () => {
    const made = await running();
    await made.watch(deadMonday('A'));
    await made.watch(traffic('D', '2024-06-03', 1));
    expect(listed(made)).toEqual(['A dead closed']);
    await forgetLast(made);
    expect(listed(made)).toEqual(['A dead open']);
  });

  test("switches off the holidays that NYC's files brought, with the last of them", async () => {
    const made = state();
    await made.ingest([atr([{}]), atr([{ D: 9 }])]);
    expect([(await forgetLast(made)).holidaysOff, made.store.settings.get().holidays]).toEqual([null, 'US']);
    expect([(await forgetLast(made)).holidaysOff, made.store.settings.get().holidays]).toEqual(['US', null]);
  });

  test('leaves holidays that the user chose, even the same ones', async () => {
    const made = state();
    await made.ingest(atr([{}]));
    await made.run(async () => {}, { holidays: 'US' });
    await forgetLast(made);
    expect(made.store.settings.get().holidays).toBe('US');
  });

  test.each([
    ['the first', [{ street: 'WRONG' }, { D: 1, street: 'RIGHT' }], 1],
    [
      'one whose name a later file repeats',
      [{ street: 'OLD' }, { D: 9, street: 'RIGHT' }, { D: 10, street: 'RIGHT' }],
      2,
    ],
  ])('leaves the name that the others give, when it is %s', async (_, rows, id) => {
    const made = state();
    await made.ingest(rows.map((row) => atr([row])));
    await made.run((session) => forget(session, id));
    expect(made.station('900001-NB').name).toMatch(/^RIGHT/i);
  });
});

describe('doctor', () => {
  const stray = (kind, status, from, until) =>
    `INSERT INTO incidents (id, station, kind, cause, opened, start, end, minutes, status, severity, score, summary)
       SELECT 'stray', station, '${kind}', 'counter', until, until + ${from}, until + ${until}, 60, '${status}', 'low', 1, '' FROM feeds WHERE station = 2;
     UPDATE stations SET incidents = incidents + 1 WHERE key = 2`;

  test.each([
    ['a drop after the last count', stray('drop', 'open', 0, 600), 'its incidents'],
    ['a gap after the last count', stray('missing', 'closed', 0, 600), 'its incidents'],
    ['a silence that nothing shows', stray('missing', 'open', 0, 6000), 'its incidents'],
    ['an incident closed too early', "UPDATE incidents SET status = 'closed' WHERE status = 'open'", 'its incidents'],
    ['a wrong number of incidents', 'UPDATE stations SET incidents = 7 WHERE key = 1', 'its incidents'],
    ['an incident hidden by a link', "UPDATE incidents SET area_event = 'stray' WHERE station = 1", 'its incidents'],
    [
      'a link to no area-wide event',
      `${stray('drop', 'withdrawn', 0, 600)}; UPDATE stations SET incidents = incidents - 1 WHERE key = 2;
       UPDATE incidents SET area_event = 'gone' WHERE id = 'stray'`,
      'its area-wide events',
    ],
  ])('finds and mends %s', async (_, sql, fault) => {
    const made = state();
    await made.ingest(pastWeeks(['A', 'B']));
    await made.watch([deadMonday('A'), traffic('B', '2024-02-05', 1)]);
    const results = () => [incidentsIn(made), made.store.stations.counted().map(({ incidents }) => incidents)];
    const before = results();
    new Database(made.folder.path('state/atrwatch.db')).exec(sql).close();
    expect((await made.run(checkAndRepair)).mended).toMatchObject([{ fault }]);
    expect([results(), (await made.run(checkAndRepair)).mended]).toEqual([before, []]);
  });
});
