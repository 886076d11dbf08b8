import type { Database } from 'better-sqlite3';
import { gridKey, volumesByGrid } from '../domain/day-counts.js';
import { DAY, MAX_TIME, MIN_TIME } from '../domain/time.js';
import { Blocks } from './blocks.js';
import { Sql } from './sql.js';
import { Verdicts } from './verdicts.js';

/** Version 1 of the state added a date's vehicles to its station's total once for each interval length that held them. */
export function recountVolumes(db: Database): void {
  const sql = new Sql(db);
  const [blocks, verdicts] = [new Blocks(sql), new Verdicts(sql)];
  const stations = sql.column<number>(
    `SELECT DISTINCT station FROM blocks GROUP BY station, start - (start % ${DAY} + ${DAY}) % ${DAY}
     HAVING min(minutes) < max(minutes) OR min(start) < max(start)`,
  );
  for (const key of stations) {
    const volumes = volumesByGrid(blocks.days(key, MIN_TIME, MAX_TIME));
    const days = verdicts
      .days(key, MIN_TIME, MAX_TIME)
      .map((day) => ({ ...day, volume: volumes.get(gridKey(day)) ?? 0 }));
    const { volume } = verdicts.replace(key, MIN_TIME, MAX_TIME, days);
    sql.run('UPDATE stations SET volume = volume + ? WHERE key = ?', volume, key);
  }
}
