import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workplace } from '../support/command.js';
import { needs } from '../support/outside.js';
import { mailReceiver } from '../support/receivers.js';
import { scratch } from '../support/scratch.js';

needs(spawnSync('openssl', ['version']).status === 0, 'there is no openssl to make a certificate');

/** A certificate for 127.0.0.1 that vouches for itself. */
function certificate() {
  const folder = scratch();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=mail';
  execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], {
    cwd: folder.root,
    stdio: 'pipe',
  });
  return {
    path: folder.path('cert'),
    tls: { key: readFileSync(folder.path('key')), cert: readFileSync(folder.path('cert')) },
  };
}

test('mail goes by TLS, from the start or by STARTTLS, and never to a server that lacks it or is not trusted', async () => {
  const [{ path, tls }, stranger] = [certificate(), certificate()];
  const servers = {
    DIRECT: await mailReceiver({ tls, secure: true }),
    UPGRADED: await mailReceiver({ tls }),
    STRANGER: await mailReceiver({ tls: stranger.tls, secure: true }),
    IMPOSTOR: await mailReceiver({ tls: stranger.tls }),
    PLAIN: await mailReceiver(),
  };
  const each = (make) =>
    Object.fromEntries(Object.entries(servers).map(([name, server]) => [name, make(server, name)]));
  const route = (urlEnv) => ({ type: 'email', from: 'atrwatch@example.org', to: 'ops@example.org', urlEnv });
  const place = workplace();
  place.write(
    'atrwatch.config.json',
    JSON.stringify({ alerts: { ...each((_, name) => route(name)), ODD: route('ODD') } }),
  );
  const { stderr } = await place.start(['alerts', 'test'], {
    ...each(({ url }) => (url.startsWith('smtps') ? url : `${url}?requireTLS=true`)),
    ODD: `${servers.PLAIN.url}?secure=true`,
    NODE_EXTRA_CA_CERTS: path,
  }).ended;
  expect(
    each(({ mails }) => mails.map(({ secure }) => secure)),
    stderr,
  ).toEqual({ DIRECT: [true], UPGRADED: [true], STRANGER: [], IMPOSTOR: [], PLAIN: [] });
  expect(stderr.split('\n').sort().slice(1)).toEqual([
    expect.stringMatching(/IMPOSTOR: .*certificate/),
    expect.stringMatching(/PLAIN: .*STARTTLS/),
    expect.stringMatching(/STRANGER: .*certificate/),
    expect.stringContaining('ODD takes nothing after a ? but requireTLS=true'),
  ]);
});
