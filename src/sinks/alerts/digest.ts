import { dayStart, type Minute, parseMoment } from '../../domain/time.js';

/** Says which day's digest is the latest to have fallen due. `at` is a time in the zone, or on this machine's clock. */
export function digestClock(at: string, timeZone: string | null): (now: number) => Minute {
  const offset = parseMoment(`1970-01-01T${at}`);
  // Sweden writes `2024-03-01 07:00`.
  const clock = new Intl.DateTimeFormat('sv-SE', {
    timeZone: timeZone ?? undefined,
    dateStyle: 'short',
    timeStyle: 'short',
  });
  return (now) => dayStart(parseMoment(clock.format(now)) - offset);
}
