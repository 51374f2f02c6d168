import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer } from 'node:https';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { CLIENTS, JAVA_PEER } from '../support/clients.js';
import { describeWith, workspace } from '../support/run.js';

const { mustTlskit, tlskit, read, path, start } = workspace();

beforeAll(() => {
  const commands = [
    'selfsign localhost 127.0.0.1 -keyout self.key -out self.pem',
    'selfsign -newkey rsa:2048 -keyout self-rsa.key -out self-rsa.pem',
    'selfsign -profile ca -subj CN=Root -ext nc:critical=permitted:DNS:localhost -keyout ca.key -out ca.pem',
    'req -subj CN=localhost -san localhost -keyout issued.key -out issued.csr',
    'sign issued.csr -CA ca.pem -CAkey ca.key -out issued.pem',
  ];
  for (const command of commands)
    expect(tlskit(command)).toMatchObject({ status: 0, stderr: expect.not.stringContaining('warning') });
});

async function serve(name, options) {
  const server = createServer(
    { key: read(`${name}.key`), cert: read(`${name}.pem`), ...options },
    (request, response) => {
      response
        .setHeader('Connection', 'close')
        .end(`served ${request.socket.getPeerCertificate().subject?.CN ?? 'nobody'}`);
    },
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

async function isServed(client, name, trusted) {
  const home = workspace();
  if (client === 'chromium') {
    mkdirSync(home.path('.pki/nssdb'), { recursive: true });
    home.must('certutil -d sql:.pki/nssdb -N --empty-password');
    home.must([
      'certutil',
      '-d',
      'sql:.pki/nssdb',
      '-A',
      '-n',
      'test',
      '-t',
      trusted === 'ca' ? 'C,,' : 'P,,',
      '-i',
      path(`${trusted}.pem`),
    ]);
  }
  const running = start(CLIENTS[client]({ port: await serve(name), ca: path(`${trusted}.pem`), folder: home.folder }), {
    HOME: home.folder,
  });
  running.child.stdin.write('GET / HTTP/1.0\r\n\r\n');
  return (await running.finished).stdout.includes('served nobody');
}

const PROGRAMS = { python: ['python3'], chromium: ['chromium', 'certutil'] };

for (const client of Object.keys(CLIENTS)) {
  describeWith(PROGRAMS[client] ?? [client], `${client}, with verification on`, () => {
    test.each([
      ['self', 'self', true],
      ['self-rsa', 'self-rsa', true],
      ['issued', 'ca', true],
      ['issued', 'self', false],
    ])('%s, trusting %s, is accepted: %s', async (name, trusted, accepted) =>
      expect(await isServed(client, name, trusted)).toBe(accepted),
    );
  });
}

describeWith(['java'], 'mutual TLS', () => {
  test("Java presents tlskit's PKCS#12", async () => {
    const input = mustTlskit('req -subj CN=alice -keyout alice.key');
    mustTlskit('sign - -CA ca.pem -CAkey ca.key -profile client -key alice.key -p12 alice.p12 -passout pass:secret', {
      input,
    });
    const port = await serve('issued', { ca: read('ca.pem'), requestCert: true, rejectUnauthorized: true });
    expect(
      await start(['java', JAVA_PEER, 'fetch', `${port}`, 'ca.pem', 'alice.p12', 'secret']).finished,
    ).toMatchObject({ status: 0, stdout: 'served alice' });
  });
});
