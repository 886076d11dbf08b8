import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { checkAndRepair } from '../../src/app/doctor.js';
import { MAX_TIME, MIN_TIME } from '../../src/domain/time.js';
import { recountVolumes } from '../../src/store/migrations.js';
import { day, flat } from '../analytics/figures/support.js';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';

test('a total that holds a day once for each interval length comes to hold it once', async () => {
  const own = state();
  const { store } = own;
  await own.ingest(plain([...day('2024-01-01', flat(100)), ...day('2024-01-01', flat(25, {}, 96))]));
  const { key } = own.station();
  const doubled = store.verdicts.days(key, MIN_TIME, MAX_TIME).map((stored) => ({ ...stored, volume: 2400 }));
  store.write(() =>
    store.stations.recordDetection(own.station(), store.verdicts.replace(key, MIN_TIME, MAX_TIME, doubled), null),
  );
  expect(own.station().volume).toBe(4800);

  const db = new Database(join(store.folder, 'atrwatch.db'));
  recountVolumes(db);
  db.close();
  expect(own.station().volume).toBe(2400);
  expect((await own.run(checkAndRepair)).mended).toEqual([]);
});
