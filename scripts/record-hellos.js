// Records fixtures/hellos/ anew: each client's first bytes on loopback, and what tshark reads in them.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CLIENTS } from '../test/support/clients.js';
import { connection, pcap } from '../test/support/packets.js';

const FIELDS = {
  serverName: 'tls.handshake.extensions_server_name',
  alpn: 'tls.handshake.extensions_alpn_str',
  recordVersion: 'tls.record.version',
  version: 'tls.handshake.version',
  supportedVersions: 'tls.handshake.extensions.supported_version',
  cipherSuites: 'tls.handshake.ciphersuite',
  groups: 'tls.handshake.extensions_supported_group',
  keyShares: 'tls.handshake.extensions_key_share_group',
  signatureAlgorithms: 'tls.handshake.sig_hash_alg',
  extensions: 'tls.handshake.extension.type',
  ja3: 'tls.handshake.ja3',
};

async function recordFrom(client, folder) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const [program, ...args] = client({ port: server.address().port, ca: '/etc/ssl/certs/ca-certificates.crt', folder });
  const child = execFile(program, args, { env: { ...process.env, HOME: folder } }, () => undefined);
  const [socket] = await once(server, 'connection');
  await once(socket, 'readable');
  await setTimeout(300);
  const hello = socket.read();
  child.kill();
  await once(child, 'exit');
  socket.destroy();
  server.close().unref();
  return hello;
}

const folder = mkdtempSync(join(tmpdir(), 'tlskit-record-'));
const expected = {};
for (const name of ['curl', 'openssl', 'java', 'python', 'node', 'chromium']) {
  const hello = await recordFrom(CLIENTS[name], folder);
  writeFileSync(`fixtures/hellos/${name}.bin`, hello);
  const capture = join(folder, 'hello.pcap');
  writeFileSync(capture, pcap([connection().sent(0, hello)]));
  const fields = Object.values(FIELDS).flatMap((field) => ['-e', field]);
  const values = execFileSync('tshark', ['-n', '-r', capture, '-T', 'fields', ...fields], { encoding: 'utf8' })
    .trimEnd()
    .split('\t');
  expected[name] = Object.fromEntries(Object.keys(FIELDS).map((key, index) => [key, values[index]]));
}
writeFileSync('fixtures/hellos/tshark.json', `${JSON.stringify(expected, null, 2)}\n`);
rmSync(folder, { recursive: true, force: true });
process.exit();
