import type { Anomaly } from '../domain/verdict.js';
import type { Codec } from './pages.js';
import { VarintReader, VarintWriter } from './varint.js';

const writer = new VarintWriter();

/** In time order: each one's minutes since the one before, interval, volume and samples, then its mean and sd whole. */
export const ANOMALY_CODEC: Codec<Anomaly> = {
  encode(anomalies, origin) {
    writer.reserve(6 * anomalies.length);
    let previous = origin;
    for (const { start, minutes, volume, samples, mean, stddev } of anomalies) {
      writer.write(start - previous);
      writer.write(minutes);
      writer.write(volume);
      writer.write(samples);
      writer.writeDouble(mean);
      writer.writeDouble(stddev);
      previous = start;
    }
    return writer.finish();
  },

  decode(bytes, origin) {
    const anomalies: Anomaly[] = [];
    for (let reader = new VarintReader(bytes), start = origin; reader.hasMore; ) {
      start += reader.read();
      const minutes = reader.read();
      const volume = reader.read();
      const samples = reader.read();
      anomalies.push({ start, minutes, volume, samples, mean: reader.readDouble(), stddev: reader.readDouble() });
    }
    return anomalies;
  },

  head(bytes, origin, until) {
    let [length, last] = [0, origin];
    for (const reader = new VarintReader(bytes); reader.hasMore; length = reader.position) {
      const start = last + reader.read();
      if (start >= until) break;
      last = start;
      for (let number = 0; number < 3; number++) reader.read();
      reader.position += 2 * Float64Array.BYTES_PER_ELEMENT;
    }
    return length === 0 ? undefined : { bytes: bytes.subarray(0, length), last, origin: last };
  },
};
