import { closeSync, existsSync, openSync, readSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { ATRWATCH, median, pathOf, run } from './processes.js';

/** So that neither side pays for the disk. */
function cache(path) {
  const [file, buffer] = [openSync(path), Buffer.allocUnsafe(1 << 20)];
  while (readSync(file, buffer) > 0);
  closeSync(file);
}

/** Every count that only one side flags must lie exactly on the edge of its band. Returns how many do. */
async function checkSameAnomalies(state, database, listing) {
  await run([ATRWATCH, 'tail', '--all', '--format', 'csv', '--state', state]).then(({ stdout }) =>
    writeFileSync(listing, stdout),
  );
  const instance = await DuckDBInstance.create(database, { access_mode: 'READ_ONLY' });
  const result = await (await instance.connect()).runAndReadAll(
    `WITH ours AS (SELECT station, strptime(timestamp, '%Y-%m-%dT%H:%M') AS start FROM read_csv($1, all_varchar = true)),
       theirs AS (SELECT segment || '-' || direction AS station, start FROM anomalies),
       disputed AS ((FROM ours EXCEPT FROM theirs) UNION ALL (FROM theirs EXCEPT FROM ours)),
       named AS (SELECT segment || '-' || direction AS station, start, volume::HUGEINT AS volume, cutoff FROM counts JOIN cutoffs USING (segment, direction)),
       sums AS (
         SELECT any_value(own.volume) AS v, count(*) AS n, sum(past.volume) AS s, sum(past.volume * past.volume) AS q
         FROM disputed d JOIN named own USING (station, start)
         JOIN named past ON past.station = d.station AND slot(past.start) = slot(d.start) AND past.start < past.cutoff
         GROUP BY d.station, d.start)
     SELECT (SELECT count(*) FROM ours), (SELECT count(*) FROM disputed),
       (SELECT count(*) FROM sums WHERE (n * v - s) * (n * v - s) * (n - 1) = 4 * n * (n * q - s * s))`,
    [listing],
  );
  const [flagged, disputed, ties] = result.getRows()[0].map(Number);
  instance.closeSync();
  if (flagged === 0 || disputed !== ties)
    throw new Error(`of ${flagged} anomalies, ${disputed - ties} differ from DuckDB's and are no ties`);
  return { flagged, ties };
}

/** Runs the sides in turn, so that a machine's slow spells fall on all alike. Gives each side's medians. */
export async function race(folder, csv, runs, only) {
  const [state, database] = [join(folder, 'state'), join(folder, 'duck.db')];
  const ways = {
    atrwatch: {
      args: [ATRWATCH, 'replay', csv, '--detectors', 'sigma', '--state', state, '--format', 'json'],
      store: state,
      file: join(state, 'atrwatch.db'),
    },
    'atrwatch with incidents': {
      args: [ATRWATCH, 'replay', csv, '--state', `${state}2`, '--format', 'json'],
      store: `${state}2`,
      file: join(`${state}2`, 'atrwatch.db'),
    },
    DuckDB: { args: [pathOf('duckdb.js'), csv, database], store: database, file: database },
    'DuckDB in memory': { args: [pathOf('duckdb.js'), csv, ':memory:'] },
    'DuckDB unordered': {
      args: [pathOf('duckdb.js'), csv, `${database}2`, 'unordered'],
      store: `${database}2`,
      file: `${database}2`,
    },
  };
  const sides = only ?? Object.keys(ways);
  const results = Object.fromEntries(sides.map((side) => [side, []]));
  for (let round = 0; round < runs; round++)
    for (const side of sides) {
      const { args, store, file } = ways[side];
      if (store) rmSync(store, { recursive: true, force: true });
      cache(csv);
      results[side].push({ ...(await run(args)), size: file ? statSync(file).size / 2 ** 20 : undefined });
    }
  const medians = Object.entries(results).map(([side, all]) => [
    side,
    Object.fromEntries(
      ['wall', 'cpu', 'peak', 'size'].map((measure) => [measure, median(all.map((one) => one[measure]))]),
    ),
  ]);
  return {
    sides: Object.fromEntries(medians),
    rows: JSON.parse(results.atrwatch[0].stdout).counts,
    agreement: sides.includes('DuckDB')
      ? await checkSameAnomalies(state, database, join(folder, 'anomalies.csv'))
      : undefined,
    state: sides.includes('atrwatch with incidents') ? `${state}2` : state,
  };
}
