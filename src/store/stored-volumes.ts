import type { Reading, Readings } from '../formats/dialect.js';
import type { StoredVolumes } from '../formats/history.js';
import type { Blocks } from './blocks.js';
import type { Sql } from './sql.js';
import type { Stations } from './stations.js';

const HAS_READINGS = `instr(f.dialect, '"readings":[') > 0`;
const IS_SEEN = '(f.rank IS NOT NULL OR f.run = ?)';

/**
 * What the reader of one file asks about stored volumes, those of `run`'s pending files among them. A running total's
 * last reading is kept in its file's ledger entry, and so goes when the file is forgotten.
 */
export function storedVolumes(sql: Sql, stations: Stations, blocks: Blocks, run: string | null): StoredVolumes {
  const parsed = new Map<number, Map<string, Reading>>();
  const readingsOf = (file: number) => {
    if (!parsed.has(file)) {
      const dialects: { readings?: Readings }[] = JSON.parse(
        sql.value<string>('SELECT dialect FROM files WHERE id = ?', file)!,
      );
      parsed.set(file, new Map(dialects.flatMap(({ readings }) => readings ?? [])));
    }
    return parsed.get(file)!;
  };

  return {
    days(station, from, until) {
      const key = stations.keyIfKnown(station);
      return key === undefined ? [] : blocks.days(key, from, until, run);
    },

    reading(station, isTotal) {
      const latest = sql.get<{ id: number; hasReadings: number }>(
        `SELECT f.id, ${HAS_READINGS} AS hasReadings
         FROM stations s CROSS JOIN blocks b ON b.station = s.key CROSS JOIN files f ON f.id = b.file
         WHERE s.id = ? AND ${IS_SEEN} ORDER BY b.start DESC, b.minutes DESC, b.file DESC LIMIT 1`,
        station,
        run,
      );
      if (!isTotal && !(latest?.hasReadings && readingsOf(latest.id).has(station))) return undefined;
      // A later file may have a reading and no count, as after a gap.
      const files = sql.column<number>(
        `SELECT f.id FROM files f WHERE f.id >= ? AND ${IS_SEEN} AND ${HAS_READINGS} ORDER BY f.id DESC`,
        latest?.id ?? 0,
        run,
      );
      const file = files.find((id) => readingsOf(id).has(station));
      return file === undefined ? undefined : readingsOf(file).get(station);
    },
  };
}
