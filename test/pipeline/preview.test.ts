import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { stationReport } from '../../src/app/report.js';
import { preview } from '../../src/pipeline/preview.js';
import { stationObject } from '../../src/render/report-rows.js';
import { workplace } from '../support/command.js';
import { history, plain } from '../support/files.js';
import { serving } from '../support/serving.js';
import { state } from '../support/state.js';
import { during, street } from '../support/traffic.js';

const ROWS = ['A', 'B'].flatMap((id) =>
  during(street({ id, days: 35, minutes: 30 }), '2024-01-30T09:00', '2024-01-30T20:00', () => 0),
);

async function replayed(settings = {}) {
  const own = state();
  await own.replay(plain(ROWS, 30), { from: '2024-01-22', settings });
  return own;
}

function contents({ path, lines }) {
  const db = new Database(path('state/atrwatch.db'));
  const tables = db.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all();
  const rows = tables.map((table) => db.prepare(`SELECT * FROM ${table}`).all());
  db.close();
  return JSON.stringify([rows, lines('state/anomalies.log'), lines('state/incidents.log')]);
}

const reportOn = (store, id) => stationObject(stationReport(store, store.stations.byId(id)));

test.each([{ sigma: 3 }, { minSamples: 4 }, { resample: 60 }, { holidays: 'AU-VIC' }, { detectors: ['sigma'] }])(
  'a preview of %j is what storing it gives, and changes nothing',
  async (settings) => {
    const [own, stored] = [await replayed(), await replayed(settings)];
    const before = contents(own.folder);
    for (const only of [undefined, [own.station('B').key]]) {
      const shown = preview(own.store, settings, only);
      expect(reportOn(shown, 'B')).toEqual(reportOn(stored.store, 'B'));
      shown.close();
    }
    expect(contents(own.folder)).toBe(before);
  },
);

test('a preview of one station judges no other, holds up no writer, and stays as of its moment', async () => {
  const own = await replayed();
  const { tally } = own.station('A');
  const shown = preview(own.store, { sigma: 3 }, [own.station('B').key]);
  onTestFinished(() => shown.close());
  const before = reportOn(shown, 'B');
  await own.watch(plain([['B', '2024-02-05T00:00', 5000]], 30));
  expect(own.log().at(-1)).toContain('2024-02-05T00:00');
  expect([shown.stations.byId('A').tally, reportOn(shown, 'B')]).toEqual([tally, before]);
});

/** One count with a z of 2.5. */
async function withOneAnomaly() {
  const place = workplace();
  const own = state(place);
  await own.replay(plain([...history(), ['A', '2024-01-08T08:00', 125]]));
  return { ...place, own };
}

test('the commands that show give what a setting would, however it is given, and store nothing', async () => {
  const place = await withOneAnomaly();
  const { run, json, start, write } = place;
  const before = contents(place);
  const { stdout, stderr } = await run('report', '--sigma', '3', '--format', 'json');
  expect(JSON.parse(stdout)).toMatchObject([{ anomalies: 0, normal: 1 }]);
  expect(stderr).toMatch(/this is what --sigma 3 would give.*doctor --sigma 3/);
  expect((await start(['tail', '--format', 'json'], { ATRWATCH_SIGMA: '3' }).ended).stdout.trim()).toBe('[]');
  write('atrwatch.config.json', '{"sigma": 3, "holidays": "US"}');
  expect(await json('export', 'A', '--since', '2024')).toMatchObject([{ verdict: 'normal' }]);
  for (const args of [['forecast', 'A'], ['files'], ['incidents', 'periods']]) await json(...args);
  expect(await run('tail', '-f')).toMatchObject({ code: 2, stderr: expect.stringContaining('doctor --sigma 3') });
  expect(contents(place)).toBe(before);
});

test('after a session that died, commands show what it would have found, and the server says what is not judged', async () => {
  const place = await withOneAnomaly();
  const server = await serving(place);
  // Once this is answered, the server has finished what it does at its start.
  await server.post('/api/periods/mute', '{"until": "2020"}');
  const { store, station } = place.own;
  store.write(() => {
    store.settings.set({ sigma: 3 });
    store.stations.markDirty(station().key, station().cutoff, 'dead');
  });
  const before = contents(place);
  const { stdout, stderr } = await place.run('report', '--format', 'json');
  expect([JSON.parse(stdout), stderr]).toMatchObject([[{ anomalies: 0 }], expect.stringContaining('earlier run')]);
  const { headers, json } = await server.ask('/api/dashboard/stations/A');
  expect([headers['x-unjudged-stations'], json.notes[0]]).toEqual(['1', expect.stringContaining('yet to be judged')]);
  expect(contents(place)).toBe(before);
});
