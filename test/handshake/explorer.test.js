import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { explore, getRequiredSize, RECORD_HEADER_SIZE } from '../../src/core/index.ts';
import {
  alpn,
  bytes,
  clientHello,
  extension,
  helloBody,
  message,
  padding,
  pieces,
  record,
  serverHello,
  serverName,
  signatures,
  u16,
  u24,
  versions,
} from '../support/hellos.js';
import { fixture } from '../support/run.js';

const failsWith = (code) => expect.objectContaining({ code });
const SSLV2 = bytes([0x80, 31, 1], u16(0x0301, 6, 0, 16), u24(0x2f), u24(0x0700c0), Buffer.alloc(16));
const inRecords = (size) => bytes(...pieces(message(1, helloBody()), size).map((piece) => record(piece)));

test.each(Object.entries(JSON.parse(readFileSync(fixture('hellos/tshark.json')))))(
  "%s's hello reads as tshark reads it",
  (client, expected) => {
    const hello = explore(readFileSync(fixture(`hellos/${client}.bin`)));
    expect([hello.serverName ?? '', hello.alpn.join(), hello.ja3]).toEqual([
      expected.serverName,
      expected.alpn,
      expected.ja3,
    ]);
    for (const field of [
      'version',
      'supportedVersions',
      'cipherSuites',
      'groups',
      'keyShares',
      'signatureAlgorithms',
      'extensions',
    ]) {
      // tshark reports the algorithms of other extensions under the same name, after these.
      const theirs = expected[field].split(',').map(Number);
      const ours = [hello.wire[field]].flat();
      expect(ours, field).toEqual(field === 'signatureAlgorithms' ? theirs.slice(0, Math.max(ours.length, 8)) : theirs);
    }
  },
);

test('names values, and marks GREASE', () => {
  expect(explore(clientHello({ suites: [0x2a2a, 0x1301, 0xff, 0xeeee] }))).toMatchObject({
    recordVersion: 'TLSv1',
    helloVersion: 'TLSv1.2',
    supportedVersions: ['TLSv1.3', 'TLSv1.2'],
    cipherSuites: ['GREASE(0x2A2A)', 'TLS_AES_128_GCM_SHA256', 'TLS_EMPTY_RENEGOTIATION_INFO_SCSV', '0xEEEE'],
    groups: ['x25519', 'secp256r1'],
    signatureAlgorithms: ['ecdsa_secp256r1_sha256', 'rsa_pss_rsae_sha256'],
    extensions: ['server_name', 'supported_groups', 'signature_algorithms', 'supported_versions', 'padding'],
  });
});

test('reads the SSLv2 format', () => {
  expect(explore(SSLV2)).toMatchObject({
    recordVersion: 'SSLv2',
    helloVersion: 'TLSv1',
    serverName: null,
    cipherSuites: ['TLS_RSA_WITH_AES_128_CBC_SHA', 'SSL_CK_DES_192_EDE3_CBC_WITH_MD5'],
  });
});

test('reads a window of a buffer, and leaves it unchanged', () => {
  const hello = clientHello();
  const buffer = new Uint8Array(bytes([1, 2, 3], hello, [4, 5]));
  const before = buffer.slice();
  expect([getRequiredSize(buffer, 3, RECORD_HEADER_SIZE), explore(buffer, 3).serverName]).toEqual([
    hello.length,
    'example.test',
  ]);
  expect(() => explore(buffer, 3, hello.length - 1)).toThrow(failsWith('need-more-bytes'));
  expect(() => explore(buffer, 3, buffer.length)).toThrow(failsWith('invalid-argument'));
  expect(buffer).toEqual(before);
});

test.each([
  ['one record', clientHello()],
  ['the SSLv2 format', SSLV2],
  ...[1, 2, 3, 5, 100].map((size) => [`records of ${size}`, inRecords(size)]),
])('a caller that feeds %s byte by byte is always asked for more, and never for too much', (_, whole) => {
  for (let length = 0; length < whole.length; length++) {
    expect(() => explore(whole, 0, length)).toThrow(failsWith('need-more-bytes'));
    if (length < RECORD_HEADER_SIZE) continue;
    expect(getRequiredSize(whole, 0, length)).toBeGreaterThan(length);
    expect(getRequiredSize(whole, 0, length)).toBeLessThanOrEqual(whole.length);
  }
  expect([getRequiredSize(whole), explore(whole).cipherSuites.length]).toEqual([whole.length, 2]);
});

test.each([
  ['HTTP', Buffer.from('GET / HTTP/1.1\r\n'), 'not-tls'],
  ['one wrong byte', Buffer.from('G'), 'not-tls'],
  ['a ServerHello', serverHello(), 'not-tls'],
  ['an empty record', record(Buffer.alloc(0)), 'malformed-hello'],
  ['an alert in the middle', bytes(record(bytes([1, 0, 1, 0])), record(bytes([2, 40]), 21)), 'malformed-hello'],
  ['a hello of 16 MB', record(bytes([1, 255, 255, 255])), 'malformed-hello'],
  ['a field past the end', record(message(1, helloBody().subarray(0, -3))), 'malformed-hello'],
  ['a name past its extension', clientHello({ extensions: [extension(0, [0, 9, 0]), padding(20)] }), 'malformed-hello'],
])('refuses %s', (_, input, code) => expect(() => explore(input)).toThrow(failsWith(code)));

test('the order of extensions changes nothing that is read from them', () => {
  const extensions = [serverName('a.test'), alpn('h2'), signatures(0x0403), versions(0x0304), padding(9)];
  for (const order of [extensions, extensions.toReversed()]) {
    expect(explore(clientHello({ extensions: order })).wire).toMatchObject({
      serverNames: ['a.test'],
      alpn: ['h2'],
      signatureAlgorithms: [0x0403],
      supportedVersions: [0x0304],
    });
  }
});

test('an extension that comes twice is checked both times, and no name is lost', () => {
  const twice = (first) => explore(clientHello({ extensions: [first, padding(3), serverName('b.test')] }));
  expect(twice(serverName('a.test')).wire.serverNames).toEqual(['a.test', 'b.test']);
  expect(() => twice(extension(0, [0, 9, 0]))).toThrow(/in the server_name extension/);
});

test('a wrong length is blamed on its own extension, not on the noise after it', () => {
  const shortened = bytes(u16(13, 3, 6), u16(0x0403, 0x0804, 0x0503));
  expect(() => explore(clientHello({ extensions: [shortened, padding(9)] }))).toThrow(/signature_algorithms/);
});

describe('JA4', () => {
  const ja4 = (options) => explore(clientHello(options)).ja4;

  test("gives the specification's example, with or without GREASE", () => {
    const suites = [
      0x1301, 0x1302, 0x1303, 0xc02b, 0xc02f, 0xc02c, 0xc030, 0xcca9, 0xcca8, 0xc013, 0xc014, 0x9c, 0x9d, 0x2f, 0x35,
    ];
    const others = [0x1b, 0x33, 0x4469, 0x17, 0x2d, 0x05, 0x23, 0x12, 0xff01, 0x0b, 0x0a, 0x15].map((type) =>
      extension(type),
    );
    for (const grease of [[], [0xfafa]]) {
      const extensions = [
        ...grease.map((id) => extension(id)),
        serverName('a'),
        alpn(...grease.map((id) => u16(id)), 'h2'),
        versions(...grease, 0x0304, 0x0303),
        signatures(...grease, 0x0403, 0x0804, 0x0401, 0x0503, 0x0805, 0x0501, 0x0806, 0x0601),
        ...others,
      ];
      expect(ja4({ suites: [...grease, ...suites], extensions })).toBe('t13d1516h2_8daaf6152771_e5627efa2ab1');
    }
  });

  test.each([
    [[0xab], 'ab'],
    [[0xab, 0xcd], 'ad'],
    [[0x30, 0xab], '3b'],
    [[0x30, 0x31, 0xab, 0xcd], '3d'],
    [[0x30, 0xab, 0xcd, 0x31], '01'],
    ['x', 'xx'],
    ['', '00'],
  ])('spells the ALPN %j as %s', (protocol, spelt) =>
    expect(ja4({ extensions: [alpn(protocol)] }).slice(8, 10)).toBe(spelt),
  );

  test('has zeros for empty lists, and counts to 99', () => {
    expect(ja4({ suites: [], extensions: [] })).toBe('t12i000000_000000000000_000000000000');
    const suites = Array.from({ length: 200 }, (_, index) => 200 - index);
    const digest = createHash('sha256')
      .update(
        suites
          .toReversed()
          .map((id) => u16(id).toString('hex'))
          .join(),
      )
      .digest('hex');
    expect(ja4({ suites, extensions: [] })).toBe(`t12i990000_${digest.slice(0, 12)}_000000000000`);
  });
});

test('text in place of bytes is refused', () => {
  expect(() => explore('160301')).toThrow(failsWith('invalid-argument'));
});

test('suites that IANA never listed keep their names', () => {
  expect(explore(clientHello({ suites: [0xcc14, 0xfeff] })).cipherSuites).toEqual([
    'OLD_TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256',
    'SSL_RSA_FIPS_WITH_3DES_EDE_CBC_SHA',
  ]);
});
