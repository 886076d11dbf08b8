import { gaussian } from '../../fixtures/generator/chance.js';
import { formatTime, parseMoment, weekdayOf } from '../../src/domain/time.js';

// Generated counts of a commuter street, for the tests of incidents.

const bump = (hour, at, width) => Math.exp(-(((hour - at) / width) ** 2));

/** Vehicles an hour, as a share of the peak. */
function shape(time, isMorningHeavy) {
  const hour = (((time % 1440) + 1440) % 1440) / 60;
  const [morning, evening] = isMorningHeavy ? [0.7, 0.2] : [0.2, 0.7];
  const rush = weekdayOf(time) < 5 ? morning * bump(hour, 8, 1.3) + evening * bump(hour, 17, 1.6) : 0;
  return 0.03 + 0.35 * bump(hour, 13.5, 5.5) + rush;
}

/** Rows of `[station, timestamp, volume]`. It begins on a Monday. */
export function street({ id = 'A', from = '2024-01-01', days = 56, minutes = 15, peak = 1200, seed = 1 } = {}) {
  const first = parseMoment(from);
  return Array.from({ length: (days * 1440) / minutes }, (_, at) => {
    const time = first + at * minutes;
    const hourly = Array.from({ length: Math.ceil(minutes / 60) }, (_, hour) =>
      shape(time + 60 * hour, !id.endsWith('SB')),
    );
    const mean = hourly.reduce((sum, share) => sum + (share * peak * Math.min(minutes, 60)) / 60, 0);
    const level = 1 + 0.02 * gaussian(seed, Math.floor(time / 1440), 1);
    return [id, formatTime(time), Math.max(0, Math.round(mean * level + Math.sqrt(mean) * gaussian(seed, time)))];
  });
}

/** Changes the volumes in `[since, until)`. A change to undefined takes the row out. */
export const during = (rows, since, until, change) =>
  rows.flatMap(([id, time, volume], at) => {
    const changed = time >= since && time < until ? change(volume, at) : volume;
    return changed === undefined ? [] : [[id, time, Math.round(changed)]];
  });

export const upTo = (rows, until) => rows.filter(([, time]) => time < until);
export const after = (rows, since) => rows.filter(([, time]) => time >= since);

/** The stored incidents, with their times as text. */
export const incidentsIn = ({ store }, filter = {}) =>
  store.incidents.list(filter).map((incident) => ({
    ...incident,
    ...Object.fromEntries(['start', 'end', 'openedAt'].map((name) => [name, formatTime(incident[name])])),
  }));
