import { DAY } from '../../domain/time.js';
import { sendDead } from '../dead-letters.js';
import { Dispatch } from '../dispatch.js';
import { type Series, seriesIn } from '../message.js';
import type { Job } from './job.js';
import { relay } from './relay.js';

/** More than a message can have. */
const PIECES = 2 ** 20;

/** A day's length at a time, so that each fits in a message. */
function* piecesOf(series: Series): Generator<Series> {
  const { start, minutes, volumes } = series;
  for (let at = 0; at < volumes.length; at += DAY / minutes)
    yield { ...series, start: start + at * minutes, volumes: volumes.slice(at, at + DAY / minutes) };
}

/**
 * Sorts what other systems publish into the partitions, so that they need know nothing of those. Each piece is numbered
 * in the order of the intake, by which a partition knows one that it has had.
 */
export const intake: Job = (shift) => {
  const { cluster, signal } = shift;
  const { link } = cluster;
  return relay(shift, link.names.counts, async (messages) => {
    const { timezone } = (await cluster.policy(signal)).settings;
    const dispatch = new Dispatch(cluster, signal, 'intake');
    let counts = 0;
    for (const message of messages) {
      const { series, faults } = seriesIn(message, timezone);
      await sendDead(link, signal, link.names.counts, message.sequence, faults);
      let via = message.sequence * PIECES;
      for (const piece of series.flatMap((whole) => [...piecesOf(whole)])) {
        await dispatch.add({ ...piece, via: via++ });
        counts += piece.volumes.length;
      }
    }
    await dispatch.finish();
    return counts;
  });
};
