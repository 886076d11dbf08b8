import type { Given } from '../../../app/options/options.js';
import { type Basics, settingsIn } from '../../../app/options/resolved.js';
import type { JOINING } from '../../../app/options/services.js';
import { Cluster } from '../../../cluster/cluster.js';
import type { ConnectionOptions } from '../../../cluster/nats/connect.js';
import { UsageError } from '../../../util/errors.js';
import { logger } from '../../output/terminal.js';

type ClusterOptions = Basics & Given<typeof JOINING>;

const DEFAULT_SERVER = 'nats://127.0.0.1:4222';
const LIMITS = { partitions: 256, replicas: 5 } as const;

/** A command that is meant to end waits this long for servers that do not serve. */
export const TIMEOUT_MS = 60_000;

function connectionOptions(options: ClusterOptions, env: NodeJS.ProcessEnv): ConnectionOptions {
  const given = (value: string | undefined, variable: string) => value ?? (env[variable] || undefined);
  return {
    server: options.server ?? (env.NATS_URL || DEFAULT_SERVER).trim().split(/\s*,\s*/),
    user: given(options.user, 'NATS_USER'),
    password: given(options.password, 'NATS_PASSWORD'),
    creds: given(options.creds, 'NATS_CREDS'),
    nkey: given(options.nkey, 'NATS_NKEY'),
    tlsca: given(options.tlsca, 'NATS_CA'),
    tlscert: given(options.tlscert, 'NATS_CERT'),
    tlskey: given(options.tlskey, 'NATS_KEY'),
  };
}

/** Does `work` in the cluster that the options name. Any action but `status` makes it if need be. */
export function withCluster<T>(
  options: ClusterOptions,
  { role, signal, timeoutMs }: { role: string; signal: AbortSignal; timeoutMs?: number | undefined },
  work: (cluster: Cluster) => Promise<T>,
): Promise<T> {
  const { cluster = 'atrwatch', partitions, replicas } = options;
  for (const name of ['partitions', 'replicas'] as const)
    if ((options[name] ?? 0) > LIMITS[name]) throw new UsageError(`--${name} must be at most ${LIMITS[name]}`);
  const requested = role !== 'status' && { requested: { partitions, replicas, settings: settingsIn(options) } };
  return Cluster.join(
    { access: connectionOptions(options, process.env), cluster, role, logger, signal, timeoutMs, ...requested },
    work,
  );
}
