import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { CipherSuiteSelector, explore, exportKey, KeyPairGenerator, readPrivateKey } from '../../src/core/index.ts';
import { bytes, clientHello } from '../support/hellos.js';
import { connection, EPOCH, pcap, pcapHeader, pcapRecord } from '../support/packets.js';
import { readAll } from '../support/read.js';
import { failureOf, workspace } from '../support/run.js';

const { tlskit, mustTlskit, write, read } = workspace();
mustTlskit('genkey -out key.pem');
const { privateKey } = KeyPairGenerator.getInstance('EC').generateKeyPair();
const HELLO = clientHello();
const selfsign = (...more) => tlskit(['selfsign', '-key', 'key.pem', ...more]);

test.each([
  ['base64 of PEM', Buffer.from(read('key.pem')).toString('base64')],
  ['base64 of DER', privateKey.export({ type: 'pkcs8', format: 'der' }).toString('base64')],
  ['a JWK', JSON.stringify(privateKey.export({ format: 'jwk' }))],
])('%s in place of a file name is not repeated', (_, key) => {
  const { status, stderr } = tlskit(['req', '-key', key]);
  expect([status, stderr.includes(key.slice(-40, -20))]).toEqual([2, false]);
});

test.each(['CN=#0500', 'CN=a;O=b', '/CN=a,O=b'])('the subject %s is refused', (subject) => {
  expect(selfsign('-subj', subject)).toMatchObject({ status: 2, stdout: '' });
});

test.each([
  ['/CN=a.test\r', 'CN=a.test'],
  ['//C=US\\O=x\\CN=a', 'C=US\nO=x\nCN=a'],
])('the subject %j is read as meant', (subject, meant) => {
  expect(new X509Certificate(selfsign('-subj', subject).stdout).subject).toBe(meant);
});

test.each([
  [['DNS:192.0.2.1'], 'only as IP:'],
  [['１２７.0.0.1'], 'not a valid IP address'],
  [['-profile', 'ca', '-ext', 'ku=digitalSignature'], 'lacks keyCertSign'],
  [['-keyout', 'copy.pem'], 'not encrypted'],
])('selfsign %j speaks up', (more, message) => {
  expect(selfsign(...more).stderr).toContain(message);
});

test('runs side by side each get a key file', async () => {
  const { startTlskit, list } = workspace();
  const runs = await Promise.all([1, 2, 3, 4].map(() => startTlskit('req -subj CN=a -san a').finished));
  expect([runs.map(({ status }) => status), list().length]).toEqual([[0, 0, 0, 0], 4]);
});

test.each([
  [['-target', 'openssl', "ssl_ciphers 'HIGH:!MD5';"], "only the setting's value"],
  [["'HIGH:!MD5'; # old"], 'remove the comment'],
  [['PROFILE=SYSTEM'], 'crypto policy'],
  [['HIGH', '!MD5'], 'put quotes around'],
  [['-policy', 'key.pem'], 'the policy file key.pem'],
])('ciphers %j names the mend', (words, mend) => {
  expect(tlskit(['ciphers', ...words])).toMatchObject({ status: 2, stderr: expect.stringContaining(mend) });
});

test('a prediction says what it could not judge, and which key the level needs', () => {
  write('cut.bin', bytes(HELLO, HELLO.subarray(0, 50)));
  const { stdout, stderr } = tlskit('explore cut.bin -target openssl -ciphers DEFAULT:@SECLEVEL=3 -cert rsa');
  expect(stdout).toContain('1 hello could not be judged');
  expect(stderr).toContain('RSA 3072');
});

test('rows mark a new day, and give the server where the hello names none', () => {
  const frame = (port) => connection({ port }).sent(0, clientHello({ extensions: [] }));
  const input = bytes(pcapHeader(), pcapRecord(frame(1)), pcapRecord(frame(2), { seconds: EPOCH + 86_400 }));
  expect(mustTlskit('explore', { input })).toMatch(/\(10\.0\.0\.2:443\)\n2023-11-15:\n22:13:20/);
});

test.each([
  ['tcpdump: listening\n', 'tail -c +20'],
  ['snoop\0\0\0', 'editcap'],
])('a capture behind %j is named, not scanned', async (prefix, mend) => {
  const { hellos, warnings } = await readAll(bytes(prefix, pcap([connection().sent(0, HELLO)])));
  expect([hellos, JSON.stringify(warnings)]).toEqual([[], expect.stringContaining(mend)]);
});

test.each([
  () => KeyPairGenerator.getInstance('EC').initialize((size) => Buffer.alloc(size, 1)),
  () => KeyPairGenerator.getInstance('EC').initialize('P-384'),
  () => KeyPairGenerator.getInstance('DH').initialize(2048, Buffer.alloc).generateKeyPair(),
  () => exportKey(privateKey, { password: 'secret' }),
  () => exportKey(privateKey, { format: 'der' }),
  () => readPrivateKey({ kty: 'EC' }),
  () => readAll('traffic.pcap'),
  () => readAll(new ArrayBuffer(8)),
  () => explore('160301'),
  () => CipherSuiteSelector.fromString(undefined),
  () => CipherSuiteSelector.fromString('HIGH').evaluate('AES128-SHA'),
])('the library refuses an argument of the wrong kind: %s', async (call) => {
  expect(await failureOf(call)).toMatchObject({ name: 'TlskitError', code: 'invalid-argument' });
});
